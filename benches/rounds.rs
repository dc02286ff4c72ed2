//! The one argument of the bloom's benchmarks.

use std::num::NonZeroUsize;

/// The number of rounds on the command line, or else `usual`. For any other argument it prints an error.
pub fn rounds_or(usual: usize) -> Option<usize> {
    // Cargo passes `--bench`.
    let argument = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let rounds = argument.map_or(Ok(usual), |text| text.parse().map(NonZeroUsize::get));
    rounds.inspect_err(|_| eprintln!("error: the only argument is the number of rounds, 1 or more")).ok()
}
