//! NumPy's `.npy` files.

use std::path::Path;

use evospec_core::Warning;
use ndarray::{Array3, ArrayD, IxDyn, ShapeBuilder};
use ndarray_npy::npy::header::Header;

use super::matrix::{Encoding, Matrix, Number, Order};
use crate::disk::DataFile;
use crate::error::{Result, invalid, refuse};
use crate::recording::{InMemory, Source, Stretch};
use crate::wording::quote;
use crate::{Channel, ReadOptions, Recording, limits};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

const FORMAT: &str = "NumPy array";

/// The limit that NumPy itself sets on a header.
const MOST_HEADER_BYTES: u64 = 10_000;

/// An array on disk, with one to three axes and no empty one.
pub(crate) struct Npy {
    file: DataFile,
    offset: u64,
    encoding: Encoding,
    fortran: bool,
    shape: Vec<usize>,
}

impl Npy {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = DataFile::new(path)?;
        let (header, offset) = read_header(&file)?;
        let descriptor = header.type_descriptor.as_string().map_or("", String::as_str);
        let (encoding, fortran, shape) =
            (encoding(descriptor)?, header.layout.is_fortran(), header.shape);
        if !(1..=3).contains(&shape.len()) {
            refuse!("the array has {} dimensions, but must have 1, 2 or 3", shape.len());
        }
        if shape.contains(&0) {
            refuse!("the array holds no samples");
        }
        let needed =
            shape.iter().try_fold(encoding.bytes, |bytes, &length| bytes.checked_mul(length));
        let present = file.size - offset;
        if needed.is_none_or(|needed| needed as u64 > present) {
            refuse!(
                "the file is truncated: its {present} bytes of data cannot hold the shape {shape:?}"
            );
        }
        Ok(Self { file, offset, encoding, fortran, shape })
    }

    fn matrix(self, channels: usize, order: Order) -> Matrix {
        let Self { file, offset, encoding, .. } = self;
        Matrix { file, offset, encoding, order, scales: vec![1.0; channels] }
    }

    /// The whole array as trials × channels × time. In two dimensions each row is a trial.
    pub(crate) fn trials(self) -> Result<Array3<f64>> {
        let count = self.shape.iter().product();
        limits::check_samples(count, "save fewer trials or channels")?;
        let shape = IxDyn(&self.shape).set_f(self.fortran);
        let mut values = vec![0.0; count];
        self.matrix(1, Order::ByTime).read(0, 0, &mut values)?;
        let mut array = ArrayD::from_shape_vec(shape, values).map_err(invalid)?;
        while array.ndim() < 3 {
            array.insert_axis_inplace(ndarray::Axis(array.ndim() - 1));
        }
        array.into_dimensionality().map_err(invalid)
    }
}

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Recording> {
    let npy = Npy::open(path)?;
    let (channels, samples, by_channel) = match *npy.shape.as_slice() {
        [samples] => (1, samples, true),
        [rows, columns] if options.rows_are_channels.unwrap_or(columns > rows) => {
            (rows, columns, !npy.fortran)
        }
        [rows, columns] => (columns, rows, npy.fortran),
        _ => return end_to_end(npy.trials()?),
    };
    let order = if by_channel { Order::ByChannel { samples } } else { Order::ByTime };
    Ok(Recording::new(FORMAT, unnamed(channels, samples)?, npy.matrix(channels, order)))
}

/// Trials as one recording, with a break after each.
fn end_to_end(trials: Array3<f64>) -> Result<Recording> {
    let (count, channels, length) = trials.dim();
    let samples = count * length;
    let by_channel = trials.permuted_axes([1, 0, 2]);
    let data = by_channel.to_shape((channels, samples)).map_err(invalid)?.into_owned();
    let mut recording = Recording::new(FORMAT, unnamed(channels, samples)?, InMemory(data));
    recording.stretches = Stretch::between((0..samples).step_by(length), samples);
    let message = format!(
        "the array is read as {count} trials x {channels} channels x {length} samples, with the \
         trials laid end to end"
    );
    recording.warnings.push(Warning::new("trials", message));
    Ok(recording)
}

fn unnamed(channels: usize, samples: usize) -> Result<Vec<Channel>> {
    limits::check_channels(channels)?;
    Ok((0..channels).map(|index| Channel::new(index, "", "", None, samples)).collect())
}

/// The header and its length in bytes.
fn read_header(file: &DataFile) -> Result<(Header, u64)> {
    let mut reader = file.open()?;
    let head = reader.bytes(0, file.size.min(MOST_HEADER_BYTES) as usize)?;
    let (start, length) = match head.strip_prefix(MAGIC) {
        Some(&[1, _, a, b, ..]) => (10, u16::from_le_bytes([a, b]).into()),
        Some(&[_, _, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d])),
        _ => refuse!("this is no .npy file: it lacks the signature"),
    };
    let end = start + u64::from(length);
    if end > head.len() as u64 {
        refuse!("the .npy header is cut short, or longer than {MOST_HEADER_BYTES} bytes");
    }
    let mut header = &head[..end as usize];
    // A plain array has one brace and one parenthesis. Nested ones take the parser exponential time.
    if header[start as usize..].iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        refuse!("structured arrays are not supported; save a plain array of real numbers");
    }
    match Header::from_reader(&mut header) {
        Ok(header) => Ok((header, end)),
        Err(_) => refuse!("the .npy header is damaged; save the array again with numpy.save"),
    }
}

/// Reads a type such as `<f8`.
fn encoding(descriptor: &str) -> Result<Encoding> {
    let (number, bytes) = match *descriptor.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'f', size @ (b'2' | b'4' | b'8')] => (Number::Float, size),
        [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Number::Signed, size),
        [b'u' | b'b', size @ (b'1' | b'2' | b'4' | b'8')] => (Number::Unsigned, size),
        [b'c', ..] => refuse!("complex values are not supported; save the real part"),
        [b'O', ..] => {
            refuse!("object arrays are not supported; save a plain array of real numbers")
        }
        _ => refuse!("the type {} is not supported; save the array as float64", quote(descriptor)),
    };
    Ok(Encoding {
        number,
        bytes: usize::from(bytes - b'0'),
        big_endian: descriptor.starts_with('>'),
    })
}
