//! Access to files: whole, with a size limit, or piece by piece.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::error::{Result, invalid};

/// Bytes fetched at a time: enough to hide the cost of the call, and within the processor's cache.
pub(crate) const BLOCK_BYTES: usize = 1 << 18;

/// Reading past fewer unwanted bytes than this is cheaper than another call to the system.
const SKIP_BYTES: usize = 12 << 10;

/// Reads a whole file, or a pipe, of at most `limit` bytes.
pub(crate) fn read_whole(path: &Path, limit: u64, remedy: &str) -> Result<Vec<u8>> {
    let failed = |cause| Error::read(path, cause);
    let too_large = || {
        let limit = limit >> 20;
        invalid(format!("the file exceeds the limit of {limit} MiB for its kind; {remedy}"))
            .in_file(path)
    };
    let file = File::open(path).map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    if stated > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(stated as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The file's ending in lower case, without the dot.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file beside `header` with this ending, in either case.
pub(crate) fn with_ending(header: &Path, ending: &str) -> Option<PathBuf> {
    let spellings = [ending.to_lowercase(), ending.to_uppercase()];
    spellings.into_iter().map(|ending| header.with_extension(ending)).find(|path| path.is_file())
}

/// The file that `header` names, looked for in the header's own folder and nowhere else.
pub(crate) fn beside(header: &Path, name: &str) -> Option<PathBuf> {
    let path = header.with_file_name(name.rsplit(['/', '\\']).next()?);
    if path.is_file() { Some(path) } else { with_ending(&path, &ending(&path)) }
}

/// A file of samples. It is opened for each read, so threads share nothing.
#[derive(Debug, Clone)]
pub(crate) struct DataFile {
    path: PathBuf,
    pub(crate) size: u64,
}

/// Where one piece of each of a file's equal records lies.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pieces {
    /// The position of the first record's piece.
    pub(crate) offset: u64,
    /// Bytes per record.
    pub(crate) stride: usize,
    /// Bytes per piece.
    pub(crate) length: usize,
}

impl DataFile {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let failed = |cause| Error::read(path, cause);
        let size = path.metadata().map_err(failed)?.len();
        Ok(Self { path: std::path::absolute(path).map_err(failed)?, size })
    }

    pub(crate) fn open(&self) -> Result<Reader<'_>> {
        let file = File::open(&self.path).map_err(|cause| Error::read(&self.path, cause))?;
        Ok(Reader { path: &self.path, file, buffer: Vec::new() })
    }
}

pub(crate) struct Reader<'a> {
    path: &'a Path,
    file: File,
    buffer: Vec<u8>,
}

impl Reader<'_> {
    /// The `length` bytes at `offset`. The caller has checked both against the file's size.
    pub(crate) fn bytes(&mut self, offset: u64, length: usize) -> Result<&[u8]> {
        self.buffer.resize(length, 0);
        read_at(&self.file, offset, &mut self.buffer)
            .map_err(|cause| Error::read(self.path, cause))?;
        Ok(&self.buffer)
    }

    /// Calls `visit` with the index and the piece of each of the `records`.
    pub(crate) fn visit(
        &mut self,
        Pieces { offset, stride, length }: Pieces,
        records: Range<usize>,
        mut visit: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let batch = if stride - length < SKIP_BYTES { (BLOCK_BYTES / stride).max(1) } else { 1 };
        for first in records.clone().step_by(batch) {
            let count = batch.min(records.end - first);
            let position = offset + first as u64 * stride as u64;
            let block = self.bytes(position, (count - 1) * stride + length)?;
            for (index, record) in block.chunks(stride).enumerate() {
                visit(first + index, &record[..length]);
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
    std::io::Seek::seek(&mut file, std::io::SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}
