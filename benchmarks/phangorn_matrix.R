# A peer of tree ESS: phangorn's RF matrix of a MrBayes tree file, after a burn-in of a quarter.
trees <- ape::read.nexus(commandArgs(TRUE)[1])
invisible(phangorn::RF.dist(trees[-seq_len(length(trees) %/% 4)]))
