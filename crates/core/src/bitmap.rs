//! Small RGBA images in memory, with mipmap generation and PNG and JPEG encoding.

use std::io;

/// The alpha test keeps a texel whose alpha is at least this.
const ALPHA_THRESHOLD: u8 = 128;

/// An RGBA image with 8 bits per channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Bitmap {
    pub width: usize,
    pub height: usize,
    /// The texels row by row, from the top left.
    pub texels: Vec<[u8; 4]>,
}

impl Bitmap {
    pub fn filled(width: usize, height: usize, texel: [u8; 4]) -> Self {
        Self { width, height, texels: vec![texel; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut texel: impl FnMut(usize, usize) -> [u8; 4]) -> Self {
        let mut texels = Vec::with_capacity(width * height);
        for y in 0..height {
            texels.extend((0..width).map(|x| texel(x, y)));
        }
        Self { width, height, texels }
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.texels[y * self.width + x]
    }

    /// The texel at these texture coordinates, where the image repeats.
    #[inline]
    pub fn at_uv(&self, uv: glam::Vec2) -> [u8; 4] {
        let uv = uv.fract_gl();
        self.at((uv.x * self.width as f32) as usize % self.width, (uv.y * self.height as f32) as usize % self.height)
    }

    /// Copies `other` into this image, with its top left corner at `left`, `top`. It must fit.
    pub fn paste(&mut self, other: &Self, left: usize, top: usize) {
        for (y, row) in other.texels.chunks(other.width).enumerate() {
            self.texels[(top + y) * self.width + left..][..other.width].copy_from_slice(row);
        }
    }

    /// Returns the image at half its size, in which each texel is the mean of four (a box filter).
    pub fn halved(&self) -> Self {
        Self::from_fn((self.width / 2).max(1), (self.height / 2).max(1), |x, y| {
            let right = (2 * x + 1).min(self.width - 1);
            let below = (2 * y + 1).min(self.height - 1);
            let block = [self.at(2 * x, 2 * y), self.at(right, 2 * y), self.at(2 * x, below), self.at(right, below)];
            std::array::from_fn(|channel| {
                ((block.iter().map(|texel| u16::from(texel[channel])).sum::<u16>() + 2) / 4) as u8
            })
        })
    }

    /// Returns a mip chain of `levels` images, starting with this one.
    pub fn mips(self, levels: usize) -> Vec<Self> {
        std::iter::successors(Some(self), |last| Some(last.halved())).take(levels).collect()
    }

    /// Returns a mip chain in which each level's alpha is scaled up, so that the alpha test keeps about the same
    /// fraction of texels as in this image. With ordinary mipmaps, foliage thins out and vanishes in the distance.
    pub fn coverage_preserving_mips(self, levels: usize) -> Vec<Self> {
        // This limits the scaling of alpha to about five times.
        const LOWEST_CUTOFF: usize = 24;
        let threshold = usize::from(ALPHA_THRESHOLD);
        let coverage = self.coverage();
        let mut mips = self.mips(levels);
        for mip in &mut mips[1..] {
            let mut histogram = [0_usize; 256];
            for texel in mip.texels.iter() {
                histogram[usize::from(texel[3])] += 1;
            }
            let wanted = (coverage * mip.texels.len() as f32) as usize;
            // Find the highest cutoff that keeps enough texels, and scale that alpha up to the threshold.
            let keeps_enough = |&alpha: &usize| histogram[alpha..].iter().sum::<usize>() >= wanted;
            let cutoff = (LOWEST_CUTOFF..=threshold).rev().find(keeps_enough).unwrap_or(LOWEST_CUTOFF);
            for texel in mip.texels.iter_mut() {
                texel[3] = (usize::from(texel[3]) * threshold / cutoff).min(255) as u8;
            }
        }
        mips
    }

    /// Raises the alpha of the transparent texels, so that the alpha test keeps about the same fraction of each
    /// ordinary mipmap as of this image. That suits programs that make their own mipmaps. The texels still fail the test.
    pub fn raise_alpha_for_mips(&mut self) {
        /// A higher alpha would widen the leaves where texels are interpolated.
        const HIGHEST_FLOOR: u8 = 112;
        const LEVELS: usize = 8;
        /// The cards of a distant crown overlap, so too much cover hardly shows. Too little counts this many times.
        const THINNING_WEIGHT: f32 = 16.0;
        let raised = |alpha: u8, floor: u8| floor + (u16::from(alpha) * u16::from(255 - floor) / 255) as u8;
        let (coverage, mips) = (self.coverage(), self.halved().halved().mips(LEVELS - 2));
        let error = |floor: &u8| {
            let of_mip = |mip: &Self| {
                let kept = mip.texels.iter().filter(|texel| raised(texel[3], *floor) >= ALPHA_THRESHOLD).count();
                let excess = kept as f32 / mip.texels.len() as f32 - coverage;
                excess.abs() * if excess < 0.0 { THINNING_WEIGHT } else { 1.0 }
            };
            mips.iter().map(of_mip).sum::<f32>().to_bits()
        };
        let floor = (0..=HIGHEST_FLOOR).step_by(4).min_by_key(error).unwrap_or(0);
        self.texels.iter_mut().filter(|texel| texel[3] < ALPHA_THRESHOLD).for_each(|texel| texel[3] = floor);
    }

    /// The fraction of the texels that the alpha test keeps, from 0 to 1.
    pub fn coverage(&self) -> f32 {
        self.texels.iter().filter(|texel| texel[3] >= ALPHA_THRESHOLD).count() as f32 / self.texels.len() as f32
    }

    /// The mean colour of the texels that the alpha test keeps, or `None` if it keeps none.
    pub fn mean_colour(&self) -> Option<[u8; 3]> {
        let mut sum = [0_usize; 3];
        let mut count = 0;
        for texel in self.texels.iter().filter(|texel| texel[3] >= ALPHA_THRESHOLD) {
            for channel in 0..3 {
                sum[channel] += usize::from(texel[channel]);
            }
            count += 1;
        }
        (count > 0).then(|| sum.map(|total| (total / count) as u8))
    }

    /// Gives fully transparent texels the image's mean colour, so that texture filtering draws no dark fringe.
    pub fn bleed(&mut self) {
        let [r, g, b] = self.mean_colour().unwrap_or([90, 80, 60]);
        for texel in self.texels.iter_mut().filter(|texel| texel[3] == 0) {
            *texel = [r, g, b, 0];
        }
    }

    /// Encodes the image as a PNG. `channels` holds the indices of the channels to write: one for grey, two for grey
    /// and alpha, three for RGB, or four for RGBA.
    pub fn encode_png(&self, channels: &[usize]) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(match channels.len() {
            1 => png::ColorType::Grayscale,
            2 => png::ColorType::GrayscaleAlpha,
            3 => png::ColorType::Rgb,
            _ => png::ColorType::Rgba,
        });
        encoder.set_compression(png::Compression::Fast);
        let data: Vec<u8> =
            self.texels.iter().flat_map(|texel| channels.iter().map(|&channel| texel[channel])).collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&data)?;
        writer.finish()?;
        Ok(bytes)
    }

    /// Encodes red, green and blue as a JPEG without chroma subsampling. `quality` is from 1 to 100.
    pub fn encode_jpeg(&self, quality: u8) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, quality);
        encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::R_4_4_4);
        let [width, height] = [self.width, self.height].map(|side| u16::try_from(side).map_err(io::Error::other));
        let texels = self.texels.as_flattened();
        encoder.encode(texels, width?, height?, jpeg_encoder::ColorType::Rgba).map_err(io::Error::other)?;
        Ok(bytes)
    }
}

/// The channel list that encodes a PNG without alpha.
pub const RGB: &[usize] = &[0, 1, 2];
/// The channel list that encodes a PNG with alpha.
pub const RGBA: &[usize] = &[0, 1, 2, 3];
