//! Takes out of an image what a camera or an editor wrote beside the pixels, such as the place where
//! a photo was taken. The pixels are not encoded again, and the orientation and colours are kept.

use img_parts::Bytes;
use img_parts::jpeg::{Jpeg, JpegSegment, markers};
use img_parts::png::{Png, PngChunk};
use img_parts::riff::{RiffChunk, RiffContent};
use img_parts::webp::WebP;
use memchr::memmem;

const EXIF_PREFIX: &[u8] = b"Exif\0\0";
/// The optional PNG chunks that affect how the image looks.
const PNG_APPEARANCE: [&[u8; 4]; 14] = [
    b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP", b"mDCV", b"cLLI", b"sBIT", b"bKGD",
    b"pHYs", b"acTL", b"fcTL", b"fdAT",
];
const WEBP_APPEARANCE: [&[u8; 4]; 6] = [b"VP8 ", b"VP8L", b"ALPH", b"ANIM", b"ANMF", b"ICCP"];
const WEBP_HAS_XMP: u8 = 0b100;

/// `None` if the image has metadata that cannot be found for certain, because it is damaged.
pub fn without_metadata(image: &[u8]) -> Option<Vec<u8>> {
    let bytes = || Bytes::copy_from_slice(image);
    let rebuilt = (Jpeg::from_bytes(bytes()).ok().map(clean_jpeg))
        .or_else(|| {
            Png::from_bytes(bytes()).ok().filter(|png| !png.chunks().is_empty()).map(clean_png)
        })
        .or_else(|| WebP::from_bytes(bytes()).ok().map(clean_webp));
    rebuilt.or_else(|| blank_in_place(image.to_vec()))
}

fn clean_jpeg(mut jpeg: Jpeg) -> Vec<u8> {
    let cleaned = |segment: JpegSegment| {
        let contents = segment.contents();
        match segment.marker() {
            markers::APP0 if contents.starts_with(b"JFIF\0") => Some(segment),
            markers::APP2 if contents.starts_with(b"ICC_PROFILE\0") => Some(segment),
            markers::APP14 if contents.starts_with(b"Adobe") => Some(segment),
            markers::APP1 if contents.starts_with(EXIF_PREFIX) => {
                let exif = [EXIF_PREFIX, &only_orientation(contents)].concat();
                Some(JpegSegment::new_with_contents(markers::APP1, exif.into()))
            }
            markers::APP0..=markers::APP15 | markers::COM => None,
            _ => Some(segment),
        }
    };
    *jpeg.segments_mut() =
        std::mem::take(jpeg.segments_mut()).into_iter().filter_map(cleaned).collect();
    let headers_end = 2 + jpeg.segments().iter().map(JpegSegment::len).sum::<usize>();
    let mut bytes = jpeg.encoder().bytes().to_vec();
    // Phones put videos and further pictures, with metadata of their own, after the image's end.
    if let Some(end) =
        bytes.get(headers_end..).and_then(|scans| memmem::find(scans, &[0xFF, markers::EOI]))
    {
        bytes.truncate(headers_end + end + 2);
    }
    bytes
}

fn clean_png(mut png: Png) -> Vec<u8> {
    let cleaned = |chunk: PngChunk| match &chunk.kind() {
        b"eXIf" => Some(PngChunk::new(*b"eXIf", only_orientation(chunk.contents()).into())),
        // A capital marks the chunks that a decoder cannot do without.
        kind => (kind[0].is_ascii_uppercase() || PNG_APPEARANCE.contains(&kind)).then_some(chunk),
    };
    *png.chunks_mut() = std::mem::take(png.chunks_mut()).into_iter().filter_map(cleaned).collect();
    png.encoder().bytes().to_vec()
}

fn clean_webp(mut webp: WebP) -> Vec<u8> {
    let cleaned = |chunk: RiffChunk| {
        let mut data = chunk.content().data()?.to_vec();
        match &chunk.id() {
            b"EXIF" => data = only_orientation(&data),
            b"VP8X" => *data.first_mut()? &= !WEBP_HAS_XMP,
            id if WEBP_APPEARANCE.contains(&id) => {}
            _ => return None,
        }
        Some(RiffChunk::new(chunk.id(), RiffContent::Data(data.into())))
    };
    *webp.chunks_mut() =
        std::mem::take(webp.chunks_mut()).into_iter().filter_map(cleaned).collect();
    webp.encoder().bytes().to_vec()
}

/// Overwrites Exif and XMP where they stand. An AVIF file refers to its parts by their offsets, so
/// nothing in it may move. It keeps its orientation elsewhere.
fn blank_in_place(mut image: Vec<u8>) -> Option<Vec<u8>> {
    let has_exif =
        [b"Exif", b"eXIf", b"EXIF"].iter().any(|name| memmem::find(&image, *name).is_some());
    if has_exif {
        let mut reader = exif::Reader::new();
        let read =
            reader.continue_on_error(true).read_from_container(&mut std::io::Cursor::new(&image));
        let exif = read.or_else(|error| error.distill_partial_result(drop)).ok()?;
        let start = memmem::find(&image, exif.buf())?;
        let (place, replacement) =
            (&mut image[start..start + exif.buf().len()], only_orientation(exif.buf()));
        place.fill(0);
        place.iter_mut().zip(replacement).for_each(|(old, new)| *old = new);
    }
    while let Some(start) = memmem::find(&image, b"<rdf:RDF") {
        let end = start + memmem::find(&image[start..], b"</rdf:RDF>")? + "</rdf:RDF>".len();
        image[start..end].fill(b' ');
    }
    Some(image)
}

/// Exif data that says which way up the image is, as `exif` does, and nothing else.
fn only_orientation(exif: &[u8]) -> Vec<u8> {
    const UPRIGHT: u32 = 1;
    let tiff = exif.strip_prefix(EXIF_PREFIX).unwrap_or(exif).to_vec();
    let read = exif::Reader::new().continue_on_error(true).read_raw(tiff);
    let fields = read.or_else(|error| error.distill_partial_result(drop)).ok();
    let orientation = fields.and_then(|fields| {
        fields.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)
    });
    let [.., high, low] = orientation.unwrap_or(UPRIGHT).to_be_bytes();
    // A big-endian TIFF header, then a directory with one entry of one short, and no next directory.
    [&b"MM\0*\0\0\0\x08"[..], b"\0\x01", b"\x01\x12\0\x03\0\0\0\x01", &[high, low, 0, 0], &[0; 4]]
        .concat()
}
