//! Seeded random streams that give the same numbers on any number of threads.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// The generator behind every random draw.
pub type Stream = rand_chacha::ChaCha8Rng;

/// What a stream is used for. Streams of different purposes share no numbers, so a simulation
/// and a bootstrap may be given the same seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Purpose(u64);

impl Purpose {
    /// The purpose with this name, such as `"bands/permutations"`. Renaming one changes every
    /// seeded result that uses it.
    pub const fn new(name: &str) -> Self {
        // The 64-bit FNV-1a hash: short enough for a `const fn`, and fixed for ever.
        const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
        const PRIME: u64 = 0x0100_0000_01b3;
        let (bytes, mut hash, mut position) = (name.as_bytes(), OFFSET_BASIS, 0);
        while position < bytes.len() {
            hash = (hash ^ bytes[position] as u64).wrapping_mul(PRIME);
            position += 1;
        }
        Self(hash)
    }
}

/// The stream that draw number `index` owns: ChaCha8, keyed by `seed` and `purpose`.
///
/// # Examples
/// ```
/// use evospec_core::random::{Purpose, normals, stream};
///
/// const NOISE: Purpose = Purpose::new("example/noise");
/// let draw = |index| normals(&mut stream(7, NOISE, index), 3);
/// assert_eq!(draw(0), draw(0));
/// assert_ne!(draw(0), draw(1));
/// ```
pub fn stream(seed: u64, purpose: Purpose, index: u64) -> Stream {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key[8..16].copy_from_slice(&purpose.0.to_le_bytes());
    let mut stream = Stream::from_seed(key);
    stream.set_stream(index);
    stream
}

/// One standard normal draw.
#[inline]
pub fn normal(stream: &mut Stream) -> f64 {
    stream.sample(StandardNormal)
}

/// `count` independent standard normal draws.
pub fn normals(stream: &mut Stream, count: usize) -> Vec<f64> {
    (0..count).map(|_| normal(stream)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEST: Purpose = Purpose::new("test");

    #[test]
    fn draws_are_pinned_so_that_no_upgrade_changes_seeded_results() {
        assert_eq!(normals(&mut stream(1, TEST, 2), 2), [-1.459047238597216, 0.7401134661380329]);
    }

    #[test]
    fn seed_and_purpose_each_change_the_stream() {
        let first = |seed, purpose| normal(&mut stream(seed, purpose, 0));
        assert_ne!(first(0, TEST), first(1, TEST));
        assert_ne!(first(0, TEST), first(0, Purpose::new("other")));
    }
}
