# The peer of `phylomc burnin`: coda's three tests on a trace, with Raftery and Lewis's at one quantile.
library(coda)
trace <- mcmc(read.delim(commandArgs(TRUE)[1])[-1])
invisible(list(geweke.diag(trace), heidel.diag(trace), raftery.diag(trace, q = 0.5, r = 0.05)))
