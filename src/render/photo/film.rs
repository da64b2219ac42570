//! Encodes frames as an MP4, through the `ffmpeg` on the PATH.

use std::{
    ffi::OsString,
    fs::File,
    io::{self, Read, Seek, Write},
    path::Path,
    process::{Child, Command, Stdio},
};
use timberline_core::{Error, Result};

/// The frames are sRGB. The film has H.264's usual subsampling and the BT.709 matrix, which players assume. An ffmpeg
/// without x264 falls back on MPEG-4, which reads `-q:v` in place of `-crf`.
const OUTPUT_ARGUMENTS: &str = "-vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
    -color_trc iec61966-2-1 -crf 17 -q:v 2 -movflags +faststart -f mp4 -y";

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, timberline_export::blender::CREATE_NO_WINDOW);
    command
}

pub fn has_ffmpeg() -> bool {
    ffmpeg().arg("-version").status().is_ok_and(|status| status.success())
}

/// A running encoder. Dropping it stops the encoder.
pub struct Film {
    encoder: Child,
    /// What the encoder prints. A pipe would block it once that was full.
    messages: File,
}

impl Film {
    pub fn start(path: &Path, [width, height]: [u32; 2], frame_rate: u32) -> Result<Self> {
        let input = format!("-loglevel error -f rawvideo -pix_fmt rgba -s {width}x{height} -r {frame_rate} -i pipe:0");
        // The prefix keeps ffmpeg from reading a name as an option or an address.
        let mut output = OsString::from("file:");
        output.push(path);
        let start = || -> io::Result<Self> {
            let messages = tempfile::tempfile()?;
            let mut command = ffmpeg();
            command.args(input.split(' ')).args(OUTPUT_ARGUMENTS.split(' ')).arg(output);
            Ok(Self { encoder: command.stdin(Stdio::piped()).stderr(messages.try_clone()?).spawn()?, messages })
        };
        start().map_err(|cause| Error::Failed(format!("cannot start ffmpeg: {cause}")))
    }

    /// Adds the next rows of the current frame.
    pub fn write(&mut self, colours: &[[u8; 4]]) -> Result<()> {
        let written = self.encoder.stdin.as_mut().is_some_and(|input| input.write_all(colours.as_flattened()).is_ok());
        if written { Ok(()) } else { Err(self.failure()) }
    }

    pub fn finish(mut self) -> Result<()> {
        if self.encoder.wait().is_ok_and(|status| status.success()) { Ok(()) } else { Err(self.failure()) }
    }

    fn failure(&mut self) -> Error {
        _ = self.encoder.wait();
        let mut printed = Vec::new();
        _ = self.messages.rewind().and_then(|()| self.messages.read_to_end(&mut printed));
        let printed = String::from_utf8_lossy(&printed);
        Error::Failed(format!(
            "ffmpeg could not write the film: {}",
            printed.lines().next().unwrap_or("it gave no cause")
        ))
    }
}

impl Drop for Film {
    fn drop(&mut self) {
        _ = self.encoder.kill();
        _ = self.encoder.wait();
    }
}
