//! Variable-length integers: seven bits a byte, the lowest first. The top bit says that more follow.

pub(super) fn push(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// How many bytes `number` takes.
pub(super) fn length(number: usize) -> usize {
    (number | 1).ilog2() as usize / 7 + 1
}

/// Writes `number` over the start of `out`, and returns its length.
pub(super) fn write(out: &mut [u8], number: usize) -> usize {
    let length = length(number);
    for (position, byte) in out[..length].iter_mut().enumerate() {
        *byte = (number >> (7 * position)) as u8 | 0x80;
    }
    out[length - 1] &= 0x7F;
    length
}

/// Takes one number from the start of `bytes`.
pub(super) fn read(bytes: &mut &[u8]) -> Option<usize> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.split_off_first()?;
        number |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}
