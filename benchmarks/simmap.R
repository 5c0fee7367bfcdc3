# 100 stochastic maps of the first tree, as phytools makes them: TREES STATES MATRIX.
suppressMessages(library(phytools))
paths <- commandArgs(TRUE)
rates <- as.matrix(read.delim(paths[3], row.names = 1))
diag(rates) <- 0
diag(rates) <- -rowSums(rates)
states <- read.delim(paths[2], row.names = 1)
tips <- to.matrix(setNames(states$place, rownames(states)), rownames(rates))
maps <- make.simmap(read.nexus(paths[1]), tips, Q = rates, nsim = 100, message = FALSE)
