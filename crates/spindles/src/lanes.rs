//! Short arrays whose arithmetic compiles to vector instructions, with the same bits on any processor.

/// Frequencies are handled eight at a time, which is one AVX register.
pub(crate) const LANES: usize = 8;
pub(crate) type Lanes = [f32; LANES];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct ComplexLanes {
    pub(crate) re: Lanes,
    pub(crate) im: Lanes,
}

impl ComplexLanes {
    #[inline(always)]
    pub(crate) fn add_scaled(&mut self, other: &Self, factor: f32) {
        for lane in 0..LANES {
            self.re[lane] += factor * other.re[lane];
            self.im[lane] += factor * other.im[lane];
        }
    }

    #[inline(always)]
    pub(crate) fn squared_distance(&self, other: &Self) -> Lanes {
        let mut squares = [0.0; LANES];
        for (lane, square) in squares.iter_mut().enumerate() {
            let (re, im) = (self.re[lane] - other.re[lane], self.im[lane] - other.im[lane]);
            *square = re * re + im * im;
        }
        squares
    }
}

/// Unlike `f32::max`, one instruction.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn raise(best: &mut Lanes, values: Lanes, weight: f32) {
    for (best, value) in best.iter_mut().zip(values) {
        *best = larger(*best, value * weight);
    }
}
