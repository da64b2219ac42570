//! The options for the entries of the zip files that exports write.

use zip::{CompressionMethod, System, write::SimpleFileOptions};

/// Options for an uncompressed entry that records neither the time nor the system, so that a zip is reproducible.
pub fn stored() -> SimpleFileOptions {
    SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored).system(System::Unix)
}
