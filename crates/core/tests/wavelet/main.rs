//! Tests of the wavelets and their transform.

mod formulas;
mod peers;
