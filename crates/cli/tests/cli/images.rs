//! Uploaded images lose their metadata, and keep their pixels and orientation.

use img_parts::png::PngChunk;

use crate::support::Wiki;
use crate::support::server::Server;

/// Little-endian Exif with orientation 6, and a description that gives the place away.
const EXIF: &[u8] = b"II*\0\x08\0\0\0\x02\0\x0e\x01\x02\0\x08\0\0\0\x26\0\0\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0SECRET!\0";
const XMP: &[u8] = b"<x:xmpmeta><rdf:RDF>SECRET</rdf:RDF></x:xmpmeta>";

fn jpeg() -> Vec<u8> {
    let segment = |marker: u8, data: &[u8]| {
        [&[0xFF, marker][..], &(data.len() as u16 + 2).to_be_bytes(), data].concat()
    };
    let exif = segment(0xE1, &[b"Exif\0\0", EXIF].concat());
    let others = [segment(0xE1, XMP), segment(0xED, b"SECRET"), segment(0xFE, b"SECRET")].concat();
    [&b"\xFF\xD8"[..], &exif, &others, &segment(0xDA, b"scan"), b"PIXELS\xFF\xD9", b"SECRET video"]
        .concat()
}

fn png() -> Vec<u8> {
    let chunks = [
        (b"IHDR", &[1; 13][..]),
        (b"eXIf", EXIF),
        (b"iTXt", XMP),
        (b"IDAT", b"PIXELS"),
        (b"IEND", b""),
    ];
    let encoded =
        chunks.map(|(kind, data)| PngChunk::new(*kind, data.to_vec().into()).encoder().bytes());
    [b"\x89PNG\r\n\x1a\n".to_vec(), encoded.concat(), b"SECRET".to_vec()].concat()
}

fn webp() -> Vec<u8> {
    let chunk = |id: &[u8], data: &[u8]| [id, &(data.len() as u32).to_le_bytes(), data].concat();
    let chunks = [
        chunk(b"VP8X", &[0b1100, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
        chunk(b"VP8L", b"PIXELS"),
        chunk(b"EXIF", EXIF),
        chunk(b"XMP ", XMP),
    ];
    chunk(b"RIFF", &[b"WEBP".to_vec(), chunks.concat()].concat())
}

fn avif() -> Vec<u8> {
    let boxed =
        |kind: &[u8], data: &[u8]| [&(data.len() as u32 + 8).to_be_bytes(), kind, data].concat();
    let item = [&[0; 4], EXIF].concat();
    let info = boxed(
        b"iinf",
        &[&b"\0\0\0\0\0\x01"[..], &boxed(b"infe", b"\x02\0\0\0\0\x01\0\0Exif\0")].concat(),
    );
    let location = [
        &b"\x01\0\0\0\x44\0\0\x01\0\x01\0\x01\0\0\0\x01\0\0\0\0"[..],
        &(item.len() as u32).to_be_bytes(),
    ]
    .concat();
    let meta = [vec![0; 4], info, boxed(b"iloc", &location), boxed(b"idat", &item)].concat();
    [
        boxed(b"ftyp", b"avif\0\0\0\0avifmif1"),
        boxed(b"meta", &meta),
        boxed(b"mdat", &[b"PIXELS", XMP].concat()),
    ]
    .concat()
}

#[test]
fn an_upload_keeps_only_its_pixels_and_its_orientation() {
    let wiki = Wiki::new(&[("a.md", "A")]);
    wiki.start_repository();
    let server = Server::start(&wiki, &["--edit"]);
    let upload = |image: &[u8]| server.post("upload?page=a&text=photo", "", image);
    let gif = [b"GIF89aPIXELS", XMP].concat();
    for (image, has_exif) in
        [(jpeg(), true), (png(), true), (webp(), true), (avif(), true), (gif, false)]
    {
        let response = upload(&image);
        let answer: serde_json::Value = serde_json::from_slice(&response.body)
            .unwrap_or_else(|_| panic!("{}", response.text()));
        let stored = server.get(&format!("/{}", answer["name"].as_str().unwrap()));
        assert!(
            stored.text().contains("PIXELS") && !stored.text().contains("SECRET"),
            "{answer}: {}",
            stored.text()
        );
        let exif =
            exif::Reader::new().read_from_container(&mut std::io::Cursor::new(stored.body)).ok();
        let orientation = exif.and_then(|exif| {
            exif.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)
        });
        assert_eq!(orientation, has_exif.then_some(6), "{answer}");
        // However an image is cut short, it is cleaned or refused.
        for length in (12..image.len()).step_by(5) {
            let response = upload(&image[..length]);
            assert!([200, 422].contains(&response.status), "{answer} at {length}");
        }
    }
}
