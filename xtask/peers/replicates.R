# RLSW2 with la10 through wavethresh, timed by CPU. The averages are vectorised running sums.
# Arguments: a file of little-endian doubles, trial after trial; trials; samples; M; M_T.
suppressMessages(library(wavethresh))

arguments <- commandArgs(trailingOnly = TRUE)
sizes <- as.integer(arguments[-1])
trials <- sizes[1]
samples <- sizes[2]
trial_window <- sizes[3]
time_window <- sizes[4]
scales <- log2(samples)
series <- matrix(readBin(arguments[1], "double", trials * samples, endian = "little"), samples)

cpu_seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

# Samples by scales, finest first.
smoothed_periodogram <- function(values, correction) {
  transform <- wd(values, filter.number = 10, family = "DaubLeAsymm", type = "station")
  details <- vapply((scales - 1):0, function(level) accessD(transform, level), numeric(samples))
  wrapped <- c((samples - time_window + 1):samples, 1:samples, 1:time_window)
  totals <- c(0, cumsum(details[wrapped, ]^2))
  width <- 2 * time_window + 1
  first <- outer(1:samples, (0:(scales - 1)) * length(wrapped), "+")
  matrix(totals[first + width] - totals[first], samples) %*% (correction / width)
}

rlsw2 <- function(correction) {
  totals <- vector("list", trials + 1)
  totals[[1]] <- 0
  for (trial in 1:trials) {
    totals[[trial + 1]] <- totals[[trial]] + smoothed_periodogram(series[, trial], correction)
  }
  lapply(1:trials, function(trial) {
    first <- max(1, trial - trial_window)
    end <- min(trials, trial + trial_window) + 1
    (totals[[end]] - totals[[first]]) / (end - first)
  })
}

matrix_seconds <- cpu_seconds(correction <- solve(ipndacw(-scales, 10, "DaubLeAsymm")))
seconds <- Inf
for (attempt in 1:2) seconds <- min(seconds, cpu_seconds(spectrum <- rlsw2(correction)))
first_time <- unlist(lapply(spectrum, function(trial) trial[1, ]))
cat(sprintf(
  '{"seconds": %f, "matrix_seconds": %f, "first_time_by_trial": [%s]}\n',
  seconds, matrix_seconds, paste(sprintf("%.17g", first_time), collapse = ",")
))
