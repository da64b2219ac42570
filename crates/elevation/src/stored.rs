//! Where a file's bytes are: on the disk, gzipped, or in a zip.

use crate::{
    file::{DAMAGED, Decoded, MAX_BYTES},
    unpacking::{ByteStream, Checked, Spilled},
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

/// The longest text that may describe another file.
const MAX_COMPANION_BYTES: u64 = 4 << 20;

pub trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub type SeekableBytes = BufReader<Box<dyn Seekable>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    pub path: PathBuf,
    /// Its name within the zip at `path`, or empty.
    pub member: String,
}

impl Stored {
    pub fn new(path: impl Into<PathBuf>, member: &str) -> Self {
        Self { path: path.into(), member: member.into() }
    }

    /// Every file in a zip.
    pub fn members_of(path: &Path) -> Decoded<Vec<Self>> {
        let archive = open_zip(path)?;
        let names = archive.file_names().flatten().filter(|name| !name.ends_with('/'));
        Ok(names.map(|name| Self::new(path, &name)).collect())
    }

    fn is_gzipped(&self) -> bool {
        self.member.is_empty() && files::extension(&self.path) == "gz"
    }

    /// The path that it would have if it were unpacked.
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

    /// Whether it has no header to give its size and its format.
    pub fn is_raw(&self) -> bool {
        matches!(self.extension().as_str(), "raw" | "r8" | "r16" | "r32")
    }

    pub fn error(&self, cause: impl Display) -> Error {
        match self.member.as_str() {
            "" => Error::reading(&self.path, cause),
            member => Error::Failed(format!("cannot read {member} in {}: {cause}", self.path.display())),
        }
    }

    /// Its bytes from the first on, and how many there are. A packed file gives no more than it declares.
    pub fn stream(&self) -> Decoded<(ByteStream, u64)> {
        let (stream, length, checksum) = if self.is_gzipped() {
            self.gunzipped()?
        } else if self.member.is_empty() {
            let file = files::open(&self.path, MAX_BYTES)?;
            let length = file.metadata()?.len();
            return Ok((Box::new(file), length));
        } else {
            self.unzipped()?
        };
        match length {
            0 => Err("the file is empty".into()),
            1..=MAX_BYTES => {
                Ok((Box::new(Checked { inner: flate2::CrcReader::new(stream), remaining: length, checksum }), length))
            }
            _ => Err(format!("unpacked, it is larger than the limit of {} MiB", MAX_BYTES >> 20).into()),
        }
    }

    pub fn seekable(&self) -> Decoded<SeekableBytes> {
        if self.member.is_empty() && !self.is_gzipped() {
            return Ok(BufReader::new(Box::new(files::open(&self.path, MAX_BYTES)?)));
        }
        Ok(BufReader::new(Box::new(Spilled::new(self.stream()?.0)?)))
    }

    /// With the length and the checksum, which are a gzip file's last eight bytes.
    fn gunzipped(&self) -> Decoded<(ByteStream, u64, u32)> {
        let mut file = files::open(&self.path, MAX_BYTES)?;
        let mut trailer = [[0; 4]; 2];
        file.seek(SeekFrom::End(-8)).map_err(|_| DAMAGED)?;
        file.read_exact(trailer.as_flattened_mut())?;
        file.rewind()?;
        let [checksum, length] = trailer.map(u32::from_le_bytes);
        Ok((Box::new(MultiGzDecoder::new(file)), length.into(), checksum))
    }

    fn unzipped(&self) -> Decoded<(ByteStream, u64, u32)> {
        let mut archive = open_zip(&self.path)?;
        let index = archive.file_names().position(|name| name.is_ok_and(|name| name == self.member));
        let member = archive.by_index_raw(index.ok_or("the zip holds no such file")?)?;
        if member.encrypted() {
            return Err("it has a password; unzip it first".into());
        }
        let mut file = files::open(&self.path, u64::MAX)?;
        file.seek(SeekFrom::Start(member.data_start().ok_or(DAMAGED)?))?;
        let packed = file.take(member.compressed_size());
        let stream: ByteStream = match member.compression() {
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            _ => return Err("it is packed by a rare method; unzip it first".into()),
        };
        Ok((stream, member.size(), member.crc32()))
    }

    /// The text of the file beside this one that has `extension` in place of its own, or after it.
    pub fn companion(&self, extension: &str) -> Option<String> {
        let own = if self.member.is_empty() { self.unpacked_path() } else { self.member.clone().into() };
        let either_case = [extension.to_lowercase(), extension.to_uppercase()];
        let mut names = either_case.iter().flat_map(|end| [own.with_extension(end), own.with_added_extension(end)]);
        names.find_map(|name| {
            let beside = if self.member.is_empty() {
                Self::new(name, "")
            } else {
                Self::new(&self.path, &name.to_string_lossy())
            };
            let (mut stream, _) = beside.stream().ok().filter(|(_, length)| *length <= MAX_COMPANION_BYTES)?;
            let mut bytes = Vec::new();
            stream.read_to_end(&mut bytes).ok()?;
            Some(files::decode_text(&bytes))
        })
    }
}

fn open_zip(path: &Path) -> Decoded<ZipArchive<BufReader<File>>> {
    let file = BufReader::new(files::open(path, u64::MAX)?);
    ZipArchive::new(file).map_err(|_| "it is not a whole zip file; copy or download it again".into())
}
