//! What an EXR's attributes say of its colours.

use exr::meta::attribute::{AttributeValue, Chromaticities, Text};
use exr::meta::header::Header;
use glam::Vec2;

use crate::picture::curve::Curve;
use crate::picture::primaries::{self, Primaries};
use crate::picture::profile::Space;

const ACES_FLAG: &str = "acesImageContainerFlag";

/// The space of one part. `colorInteropID` counts before `chromaticities`, which it is to replace.
pub fn space_of(header: &Header, first: &Header, warnings: &mut Vec<String>) -> Space {
    let id = [header, first].into_iter().find_map(|header| match attribute(header, "colorInteropID")? {
        AttributeValue::Text(id) => Some(id.to_string()),
        _ => None,
    });
    let named = id.as_deref().filter(|&id| id != "unknown").and_then(|id| {
        let named = by_id(id);
        if named.is_none() {
            let instead = if stated(header).is_some() { "linear, with its chromaticities" } else { "linear Rec. 709" };
            warnings.push(format!("its colorInteropID \"{id:.80}\" is not known, so it is read as {instead}"));
        }
        named
    });
    let (curve, primaries) = named.unwrap_or((Curve::Linear, stated(header).unwrap_or(primaries::REC_709)));
    let neutral = header.own_attributes.adopted_neutral.map_or(primaries[3], |xy| Vec2::new(xy.0, xy.1));
    let to_rec_709 = primaries::to_rec_709_seeing_as_white(primaries, neutral).unwrap_or_else(|| {
        warnings.push("its chromaticities span no colour space, so it is read as Rec. 709".into());
        glam::Mat3::IDENTITY
    });
    Space { curve, to_rec_709 }
}

/// An ACES container holds only half floats, so a rewritten file is none. Its primaries are stated in the flag's place.
pub fn replace_aces_flag(headers: &mut [Header], part: usize) {
    if attribute(&headers[part], ACES_FLAG).is_none() {
        return;
    }
    let chromaticities = stated(&headers[part]).map(|primaries| {
        let [red, green, blue, white] = primaries.map(|xy| (xy.x, xy.y).into());
        Chromaticities { red, green, blue, white }
    });
    for header in headers {
        header.own_attributes.other.remove(&Text::from(ACES_FLAG));
        header.shared_attributes.chromaticities = chromaticities;
    }
}

fn attribute<'a>(header: &'a Header, name: &str) -> Option<&'a AttributeValue> {
    let name = Text::from(name);
    header.own_attributes.other.get(&name).or_else(|| header.shared_attributes.other.get(&name))
}

fn stated(header: &Header) -> Option<Primaries> {
    let is_aces = attribute(header, ACES_FLAG) == Some(&AttributeValue::I32(1));
    let stated = header.shared_attributes.chromaticities.map(|it| [it.red, it.green, it.blue, it.white]);
    stated.map(|points| points.map(|xy| Vec2::new(xy.0, xy.1))).or(is_aces.then_some(primaries::ACES_AP0))
}

/// The Color Interop Forum's names are a curve, primaries, and `scene` or `display`.
fn by_id(id: &str) -> Option<(Curve, Primaries)> {
    let (curve, primaries) = match id.rsplit(':').next()?.split('_').collect::<Vec<_>>()[..] {
        ["data"] => ("lin", "rec709"),
        [curve, primaries] | [curve, primaries, "scene" | "display"] => (curve, primaries),
        _ => return None,
    };
    let curve = match curve {
        "lin" => Curve::Linear,
        "srgb" | "srgbe" => Curve::Srgb,
        "g22" if primaries == "adobergb" => Curve::ADOBE_RGB,
        "g18" | "g22" | "g24" | "g26" => Curve::Power(curve[1..].parse::<f32>().ok()? / 10.0),
        "pq" => Curve::Pq,
        "hlg" => Curve::Hlg,
        _ => return None,
    };
    let primaries = match primaries {
        "rec709" => primaries::REC_709,
        "rec2020" => primaries::REC_2020,
        "p3d65" => primaries::DISPLAY_P3,
        "adobergb" => primaries::ADOBE_RGB,
        "ap0" => primaries::ACES_AP0,
        "ap1" => primaries::ACES_AP1,
        "ciexyzd65" | "xyzd65" => primaries::XYZ,
        _ => return None,
    };
    Some((curve, primaries))
}

/// Makes RGB of RY, Y and BY, where RY is (R - Y) / Y.
pub fn from_luminance_and_chroma(pixels: &mut [[f32; 4]], header: &Header) {
    let to_xyz = stated(header).and_then(primaries::to_xyz).or(primaries::to_xyz(primaries::REC_709));
    let weights = to_xyz.unwrap_or_default().row(1);
    for pixel in pixels {
        let (red, blue) = ((pixel[0] + 1.0) * pixel[1], (pixel[2] + 1.0) * pixel[1]);
        *pixel = [red, (pixel[1] - red * weights.x - blue * weights.z) / weights.y, blue, pixel[3]];
    }
}
