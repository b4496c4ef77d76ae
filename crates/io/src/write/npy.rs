//! Arrays as `.npy`.

use ndarray::ArrayViewD;
use ndarray_npy::WriteNpyExt;

/// Encodes an array as a `.npy` file of `float64`.
pub fn encode_npy(array: ArrayViewD<f64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    array.write_npy(&mut bytes).expect("writing numbers to memory cannot fail");
    bytes
}
