//! How files lie in the zips that we write.

use zip::{CompressionMethod, System, write::SimpleFileOptions};

/// Not compressed, and with no trace of when or on which system it was written.
pub fn stored() -> SimpleFileOptions {
    SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored).system(System::Unix)
}
