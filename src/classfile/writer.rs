//! Big-endian writing into a byte buffer.

/// The class file's number formats, on the buffer that collects them.
pub(crate) trait Put {
    fn put_u2(&mut self, value: u16);
    fn put_u4(&mut self, value: u32);
    /// Overwrites a placeholder, once its value is known.
    fn patch_u2(&mut self, at: usize, value: u16);
    fn patch_u4(&mut self, at: usize, value: u32);
}

impl Put for Vec<u8> {
    #[inline]
    fn put_u2(&mut self, value: u16) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    #[inline]
    fn put_u4(&mut self, value: u32) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    #[inline]
    fn patch_u2(&mut self, at: usize, value: u16) {
        self[at..at + 2].copy_from_slice(&value.to_be_bytes());
    }

    #[inline]
    fn patch_u4(&mut self, at: usize, value: u32) {
        self[at..at + 4].copy_from_slice(&value.to_be_bytes());
    }
}
