//! Finds the layers that hold colour, and picks one.

use std::collections::BTreeMap;

use exr::meta::header::Header;

use crate::picture::Cause;

/// What renderers call their finished picture among other passes.
const BEAUTY_NAMES: [&str; 4] = ["combined", "beauty", "rgba", "composite"];

/// Channels that make a picture together.
#[derive(Clone)]
pub struct Layer {
    pub part: usize,
    /// What its channels' names start with, the dot included.
    pub prefix: String,
    /// With the part's name in front, where that adds to it.
    pub name: String,
    /// The channels for red, green, blue and alpha.
    pub channels: [Option<usize>; 4],
    /// Whether the first three are RY, Y and BY instead.
    pub has_chroma: bool,
    /// The lowest is read unless another is asked for.
    rank: [bool; 3],
}

impl Layer {
    pub fn is_grey(&self) -> bool {
        self.channels[..3].iter().all(|&channel| channel == self.channels[0])
    }
}

pub fn list(headers: &[Header]) -> Vec<Layer> {
    let flat = headers.iter().enumerate().filter(|(_, header)| !header.deep);
    flat.flat_map(|(part, header)| layers_of(part, header)).collect()
}

fn layers_of(part: usize, header: &Header) -> Vec<Layer> {
    let mut groups: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
    for (index, channel) in header.channels.list.iter().enumerate() {
        let full = channel.name.to_string();
        let (prefix, name) = full.split_at(full.rfind('.').map_or(0, |dot| dot + 1));
        groups.entry(prefix.to_owned()).or_default().entry(name.to_lowercase()).or_insert(index);
    }
    let is_alone = header.channels.list.len() == 1;
    let part_name = header.own_attributes.layer_name.as_ref().map(|name| name.to_string()).unwrap_or_default();
    let layer = |(prefix, names): (String, BTreeMap<String, usize>)| {
        let find = |wanted: &[&str]| wanted.iter().find_map(|&name| names.get(name).copied());
        let mut colour = [find(&["r", "red"]), find(&["g", "green"]), find(&["b", "blue"])];
        let has_chroma = colour == [None; 3] && find(&["y"]).is_some() && find(&["ry", "by"]).is_some();
        if is_alone {
            colour = [Some(0); 3];
        } else if has_chroma {
            colour = [find(&["ry"]), find(&["y"]), find(&["by"])];
        } else if colour == [None; 3] && find(&["x"]).is_none() {
            colour = [find(&["y"]); 3];
        }
        let own = prefix.trim_end_matches('.');
        let name = match (part_name.as_str(), own) {
            ("", "") => "rgba".to_owned(),
            (part, "") => part.to_owned(),
            (part, own) if own.contains(part) => own.to_owned(),
            (part, own) => format!("{part:.255}.{own}"),
        };
        let is_beauty = BEAUTY_NAMES.iter().any(|beauty| name.to_lowercase().ends_with(beauty));
        let (rank, channels) =
            ([is_alone, !own.is_empty(), !is_beauty], [colour[0], colour[1], colour[2], find(&["a", "alpha"])]);
        (colour != [None; 3]).then_some(Layer { part, prefix, name, channels, has_chroma, rank })
    };
    groups.into_iter().filter_map(layer).collect()
}

/// Without a name: channels that belong to no layer, then a beauty pass, then the first layer with colour.
///
/// A name may be in any letter case, and may leave out what comes before a dot if only one layer then has it.
pub fn choose<'a>(layers: &'a [Layer], wanted: Option<&str>) -> Result<&'a Layer, Cause> {
    let best = layers.iter().min_by_key(|layer| layer.rank);
    let best = best.ok_or_else(|| Cause::Unsupported("an EXR with no R, G, B or Y channel".into()))?;
    let Some(wanted) = wanted else { return Ok(best) };
    let ending = format!(".{}", wanted.to_lowercase());
    let ends_so = || layers.iter().filter(|layer| format!(".{}", layer.name.to_lowercase()).ends_with(&ending));
    let exact = layers.iter().find(|layer| layer.name == wanted);
    let found = exact.or_else(|| ends_so().next().filter(|_| ends_so().count() == 1));
    found.ok_or_else(|| Cause::NoSuchLayer { wanted: wanted.into(), layers: names(layers) })
}

pub fn names(layers: &[Layer]) -> Vec<String> {
    layers.iter().map(|layer| layer.name.clone()).collect()
}
