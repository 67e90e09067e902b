// Tests of a mean that assume nothing about the shape of the trials (Waudby-Smith and Ramdas, 2024).
//
// Bet a share s of your wealth on each trial x being above m, so that it is multiplied by 1 + s (x / m - 1).
// If the mean is at most m, and no trial can make the wealth negative, that is a fair game or worse. By
// Ville's inequality, the wealth then ever reaches 1 / rate with a chance of at most `rate`, however often we
// look. We split it among a fixed set of shares, and need only one of them to get there.
#pragma once

#include <span>

namespace tracecount::checks {

/// Needs only that no trial is negative.
bool shows_mean_above(std::span<const double> trials, double mean, double rate);

/// Needs a bound on all trials that can occur. Without one, no sample shows that a mean is low.
bool shows_mean_below(std::span<const double> trials, double mean, double bound, double rate);

} // namespace tracecount::checks
