//! Locates a file, which may be plain, gzipped or inside a zip, and gives access to its uncompressed bytes.

use crate::{
    file::{DAMAGED, DecodeResult, MAX_BYTES},
    streams::{ByteStream, ChecksumReader, SpooledReader},
};
use flate2::read::{DeflateDecoder, MultiGzDecoder};
use std::{
    fmt::Display,
    fs::File,
    io::{BufReader, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};
use timberline_core::{Error, files};
use zip::{CompressionMethod, ZipArchive};

/// The size limit of a sidecar file. A larger one is ignored.
const MAX_SIDECAR_BYTES: u64 = 4 << 20;

/// `Read`, `Seek` and `Send` as one trait, so that it can be boxed.
pub trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub type SeekableBytes = BufReader<Box<dyn Seekable>>;

/// The location of a file: on disk, where it may be gzipped, or inside a zip.
#[derive(Clone, Debug, PartialEq)]
pub struct FileLocation {
    pub path: PathBuf,
    /// The file's name within the zip at `path`. It is empty if the file is not in a zip.
    pub member: String,
}

impl FileLocation {
    pub fn new(path: impl Into<PathBuf>, member: &str) -> Self {
        Self { path: path.into(), member: member.into() }
    }

    /// Lists every file in the zip at `path`.
    pub fn zip_members(path: &Path) -> DecodeResult<Vec<Self>> {
        let archive = open_zip(path)?;
        let names = archive.file_names().flatten().filter(|name| !name.ends_with('/'));
        Ok(names.map(|name| Self::new(path, &name)).collect())
    }

    fn is_gzipped(&self) -> bool {
        self.member.is_empty() && files::extension(&self.path) == "gz"
    }

    /// The path that the file would have if it were unpacked: without `.gz`, or with the zip treated as a folder.
    pub fn unpacked_path(&self) -> PathBuf {
        match self.member.as_str() {
            "" if self.is_gzipped() => self.path.with_extension(""),
            "" => self.path.clone(),
            member => self.path.join(member.trim_start_matches('/')),
        }
    }

    pub fn name(&self) -> String {
        files::name(&self.unpacked_path())
    }

    pub fn stem(&self) -> String {
        self.unpacked_path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn extension(&self) -> String {
        files::extension(&self.unpacked_path())
    }

    /// Whether this is a RAW file, which has no header to give its size and sample format.
    pub fn is_raw(&self) -> bool {
        matches!(self.extension().as_str(), "raw" | "r8" | "r16" | "r32")
    }

    /// The "cannot read" error that names this file.
    pub fn error(&self, cause: impl Display) -> Error {
        match self.member.as_str() {
            "" => Error::reading(&self.path, cause),
            member => Error::Failed(format!("cannot read {member} in {}: {cause}", self.path.display())),
        }
    }

    /// Opens the uncompressed bytes for reading in order, and returns them with their length. A compressed file never
    /// yields more bytes than it declares.
    pub fn stream(&self) -> DecodeResult<(ByteStream, u64)> {
        let (stream, length, checksum) = if self.is_gzipped() {
            self.open_gzip()?
        } else if self.member.is_empty() {
            let file = files::open(&self.path, MAX_BYTES)?;
            let length = file.metadata()?.len();
            return Ok((Box::new(file), length));
        } else {
            self.open_zip_member()?
        };
        match length {
            0 => Err("the file is empty".into()),
            1..=MAX_BYTES => {
                let reader = ChecksumReader { inner: flate2::CrcReader::new(stream), remaining: length, checksum };
                Ok((Box::new(reader), length))
            }
            _ => Err(format!("unpacked, it is larger than the limit of {} MiB", MAX_BYTES >> 20).into()),
        }
    }

    /// Opens the uncompressed bytes for random access. A compressed file is unpacked into a temporary file as it is
    /// read.
    pub fn seekable(&self) -> DecodeResult<SeekableBytes> {
        if self.member.is_empty() && !self.is_gzipped() {
            return Ok(BufReader::new(Box::new(files::open(&self.path, MAX_BYTES)?)));
        }
        Ok(BufReader::new(Box::new(SpooledReader::new(self.stream()?.0)?)))
    }

    /// Returns a gzip file's uncompressed stream, its length and its CRC-32. The file's last eight bytes hold those
    /// two.
    fn open_gzip(&self) -> DecodeResult<(ByteStream, u64, u32)> {
        let mut file = files::open(&self.path, MAX_BYTES)?;
        let mut trailer = [[0; 4]; 2];
        file.seek(SeekFrom::End(-8)).map_err(|_| DAMAGED)?;
        file.read_exact(trailer.as_flattened_mut())?;
        file.rewind()?;
        let [checksum, length] = trailer.map(u32::from_le_bytes);
        Ok((Box::new(MultiGzDecoder::new(file)), length.into(), checksum))
    }

    /// Returns a zip member's uncompressed stream, its length and its CRC-32.
    fn open_zip_member(&self) -> DecodeResult<(ByteStream, u64, u32)> {
        let mut archive = open_zip(&self.path)?;
        let index = archive.file_names().position(|name| name.is_ok_and(|name| name == self.member));
        let member = archive.by_index_raw(index.ok_or("the zip holds no such file")?)?;
        if member.encrypted() {
            return Err("it has a password; unzip it first".into());
        }
        let mut file = files::open(&self.path, u64::MAX)?;
        file.seek(SeekFrom::Start(member.data_start().ok_or(DAMAGED)?))?;
        let compressed = file.take(member.compressed_size());
        let stream: ByteStream = match member.compression() {
            CompressionMethod::STORE => Box::new(compressed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(compressed)),
            _ => return Err("it is packed by a rare method; unzip it first".into()),
        };
        Ok((stream, member.size(), member.crc32()))
    }

    /// Reads the text of a sidecar file: one beside this file that has `extension` instead of this file's extension, or
    /// after it. Returns `None` if there is none that can be read.
    pub fn read_sidecar(&self, extension: &str) -> Option<String> {
        let own_path = if self.member.is_empty() { self.unpacked_path() } else { self.member.clone().into() };
        let extensions = [extension.to_lowercase(), extension.to_uppercase()];
        let mut names = extensions
            .iter()
            .flat_map(|suffix| [own_path.with_extension(suffix), own_path.with_added_extension(suffix)]);
        names.find_map(|name| {
            let sidecar = if self.member.is_empty() {
                Self::new(name, "")
            } else {
                Self::new(&self.path, &name.to_string_lossy())
            };
            let (mut stream, _) = sidecar.stream().ok().filter(|(_, length)| *length <= MAX_SIDECAR_BYTES)?;
            let mut bytes = Vec::new();
            stream.read_to_end(&mut bytes).ok()?;
            Some(files::decode_text(&bytes))
        })
    }
}

fn open_zip(path: &Path) -> DecodeResult<ZipArchive<BufReader<File>>> {
    let file = BufReader::new(files::open(path, u64::MAX)?);
    ZipArchive::new(file).map_err(|_| "it is not a whole zip file; copy or download it again".into())
}
