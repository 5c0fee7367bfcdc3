# What coda says of a MrBayes trace: after a burn-in of a quarter, and Raftery and Lewis's burn-in on the whole.
library(coda)
whole <- read.delim(commandArgs(TRUE)[1], skip = 1, check.names = FALSE)[-1]
kept <- mcmc(whole[-seq_len(nrow(whole) %/% 4), ])
raftery <- function(q, x) raftery.diag(x, q = q, r = 0.05)$resmatrix
values <- data.frame(
  quantity = names(whole),
  ess = effectiveSize(kept),
  geweke = geweke.diag(kept)$z,
  raftery_length = raftery(0.5, kept)[, "N"],
  raftery_burnin = apply(sapply(1:9 / 10, function(q) raftery(q, mcmc(whole))[, "M"]), 1, max)
)
write.table(values, sep = "\t", quote = FALSE, row.names = FALSE)
