//! A queue of nodes that gives the lowest first. Heights are sorted into buckets, so no step compares any.

const BUCKETS: usize = 1 << 14;
const WORD: usize = u64::BITS as usize;
const END: u32 = u32::MAX;

pub struct HeightQueue {
    /// Each node's bucket.
    buckets: Vec<u16>,
    /// Each bucket's newest node, and for each node the one before it.
    newest: Box<[u32; BUCKETS]>,
    older: Vec<u32>,
    /// A bit for each bucket that holds a node.
    occupied: [u64; BUCKETS / WORD],
    /// No word before this has a bit set.
    first_word: usize,
}

impl HeightQueue {
    /// An empty queue for nodes of these heights.
    #[inline(always)]
    pub fn new(heights: &[f32]) -> Self {
        let (low, high) = timberline_core::math::extremes(heights);
        let per_metre = 1.0 / (high - low).max(f32::MIN_POSITIVE);
        let mut buckets = vec![0; heights.len()];
        for (bucket, height) in buckets.iter_mut().zip(heights) {
            // Low land is the flattest, and gets the narrowest buckets. Adding 2^23 rounds into the low bits.
            let share = timberline_core::math::saturate((height - low) * per_metre).sqrt();
            *bucket = (share * (BUCKETS - 1) as f32 + 8_388_608.0).to_bits() as u16;
        }
        Self {
            buckets,
            newest: Box::new([END; BUCKETS]),
            older: vec![END; heights.len()],
            occupied: [0; BUCKETS / WORD],
            first_word: BUCKETS / WORD,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) {
        let bucket = usize::from(self.buckets[node]) % BUCKETS;
        self.older[node] = self.newest[bucket];
        self.newest[bucket] = node as u32;
        self.occupied[bucket / WORD] |= 1 << (bucket % WORD);
        self.first_word = self.first_word.min(bucket / WORD);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        while *self.occupied.get(self.first_word)? == 0 {
            self.first_word += 1;
        }
        let bit = self.occupied[self.first_word].trailing_zeros() as usize;
        let bucket = (self.first_word * WORD + bit) % BUCKETS;
        let node = self.newest[bucket] as usize;
        self.newest[bucket] = self.older[node];
        self.occupied[self.first_word] ^= u64::from(self.older[node] == END) << bit;
        Some(node)
    }
}
