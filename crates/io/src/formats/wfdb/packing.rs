//! The ways in which WFDB packs samples into bytes.

use crate::error::{Result, refuse};

/// A storage format. The comments give each one's code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    /// 8: each byte is the step from the signal's last sample.
    Differences,
    /// 16, 24, 32: so many bytes, the lowest first.
    LittleEndian(usize),
    /// 61: two bytes, the highest first.
    BigEndian,
    /// 80, 160: so many bytes, unsigned, with half their range added.
    Offset(usize),
    /// 212: two 12-bit samples in three bytes.
    Pairs,
    /// 310: three 10-bit samples in two 16-bit words.
    SplitTriples,
    /// 311: three 10-bit samples in one 32-bit word.
    Triples,
}

impl Packing {
    pub(super) fn from_code(code: u32) -> Result<Self> {
        Ok(match code {
            8 => Self::Differences,
            16 | 24 | 32 => Self::LittleEndian(code as usize / 8),
            61 => Self::BigEndian,
            80 | 160 => Self::Offset(code as usize / 80),
            212 => Self::Pairs,
            310 => Self::SplitTriples,
            311 => Self::Triples,
            508 | 516 | 524 => {
                refuse!("format {code} (FLAC) is not supported; convert the record to format 16")
            }
            _ => refuse!("format {code} is not supported"),
        })
    }

    /// The samples and the bytes of the smallest group that fills whole bytes.
    pub(super) fn group(self) -> (usize, usize) {
        match self {
            Self::Differences => (1, 1),
            Self::LittleEndian(bytes) | Self::Offset(bytes) => (1, bytes),
            Self::BigEndian => (1, 2),
            Self::Pairs => (2, 3),
            Self::SplitTriples | Self::Triples => (3, 4),
        }
    }

    /// How many samples so many bytes hold. The last group may be incomplete.
    pub(super) fn samples_in(self, bytes: u64) -> usize {
        let (group_samples, group_bytes) = self.group();
        let in_last = match (self, bytes % group_bytes as u64) {
            (Self::Triples, 3) => 2,
            (Self::Pairs | Self::SplitTriples | Self::Triples, 2..) => 1,
            _ => 0,
        };
        (bytes / group_bytes as u64) as usize * group_samples + in_last
    }

    fn bits(self) -> usize {
        match self {
            Self::Pairs => 12,
            Self::SplitTriples | Self::Triples => 10,
            _ => 8 * self.group().1,
        }
    }

    /// Sample `index` of `bytes`, which start with a group; `None` for the code that means missing.
    #[inline]
    pub(super) fn sample(self, bytes: &[u8], index: usize) -> Option<i32> {
        let (group_samples, group_bytes) = self.group();
        let group = bytes[index / group_samples * group_bytes..].iter().take(group_bytes);
        let word = group.rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        let code = match (self, index % group_samples) {
            (Self::BigEndian, _) => word.swap_bytes() >> 16,
            (Self::Offset(_), _) => word ^ 1 << (self.bits() - 1),
            (Self::Pairs, 1) => word >> 16 | (word >> 12 & 0xf) << 8,
            (Self::SplitTriples, 2) => (word >> 11 & 0x1f) | (word >> 27) << 5,
            (Self::SplitTriples, place) => word >> (1 + 16 * place),
            (Self::Triples, place) => word >> (10 * place),
            _ => word,
        };
        let unused = 32 - self.bits();
        let topmost = (code << unused) as i32;
        (topmost != i32::MIN || self == Self::Differences).then_some(topmost >> unused)
    }
}
