//! A bucket queue of nodes that pops the lowest first. Heights are sorted into buckets once, so no step compares any.

const BUCKETS: usize = 1 << 14;
const WORD_BITS: usize = u64::BITS as usize;
/// Marks the end of a bucket's linked list.
const END: u32 = u32::MAX;
/// Adding 2^23 to a small positive `f32` leaves its rounded value in the low bits.
const ROUNDING_BIAS: f32 = 8_388_608.0;

/// A priority queue in which each bucket is a linked list. Within a bucket, the newest node comes out first.
pub struct HeightQueue {
    /// Each node's bucket.
    buckets: Vec<u16>,
    /// Each bucket's newest node.
    newest: Box<[u32; BUCKETS]>,
    /// For each node, the next older one in its bucket.
    older: Vec<u32>,
    /// A bit for each bucket that holds a node.
    occupied: [u64; BUCKETS / WORD_BITS],
    /// No word of `occupied` before this one has a bit set.
    first_word: usize,
}

impl HeightQueue {
    /// An empty queue for nodes of these heights.
    #[inline(always)]
    pub fn new(heights: &[f32]) -> Self {
        let (low, high) = timberline_core::math::min_max(heights);
        let per_metre = 1.0 / (high - low).max(f32::MIN_POSITIVE);
        let mut buckets = vec![0; heights.len()];
        for (bucket, height) in buckets.iter_mut().zip(heights) {
            // Low land is the flattest, so the square root gives it the narrowest buckets.
            let share = timberline_core::math::saturate((height - low) * per_metre).sqrt();
            *bucket = (share * (BUCKETS - 1) as f32 + ROUNDING_BIAS).to_bits() as u16;
        }
        Self {
            buckets,
            newest: Box::new([END; BUCKETS]),
            older: vec![END; heights.len()],
            occupied: [0; BUCKETS / WORD_BITS],
            first_word: BUCKETS / WORD_BITS,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) {
        let bucket = usize::from(self.buckets[node]) % BUCKETS;
        self.older[node] = self.newest[bucket];
        self.newest[bucket] = node as u32;
        self.occupied[bucket / WORD_BITS] |= 1 << (bucket % WORD_BITS);
        self.first_word = self.first_word.min(bucket / WORD_BITS);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        while *self.occupied.get(self.first_word)? == 0 {
            self.first_word += 1;
        }
        let bit = self.occupied[self.first_word].trailing_zeros() as usize;
        let bucket = (self.first_word * WORD_BITS + bit) % BUCKETS;
        let node = self.newest[bucket] as usize;
        self.newest[bucket] = self.older[node];
        self.occupied[self.first_word] ^= u64::from(self.older[node] == END) << bit;
        Some(node)
    }
}
