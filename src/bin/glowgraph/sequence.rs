//! Frame ranges, frame rates and the names of numbered frames.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub fn parse_frames(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = text.split_once("..=").or_else(|| text.split_once("..")).unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        (Ok(_), Ok(_)) => Err("the last frame is before the first".into()),
        _ => Err("give the first and the last frame as whole numbers from 0, such as 1..48".into()),
    }
}

pub fn parse_rate(text: &str) -> Result<f64, String> {
    let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
    let parts = frames.trim().parse::<f64>().ok().zip(seconds.trim().parse::<f64>().ok());
    let rate = parts.map(|(frames, seconds)| frames / seconds).filter(|rate| (0.001..=1e6).contains(rate));
    rate.ok_or_else(|| "a rate is a number from 0.001 to 1000000, such as 24 or 30000/1001".into())
}

/// The number takes the place of the last run of `#`, or of a `%04d`. Otherwise it follows the name.
pub fn numbered(pattern: &Path, frame: u32) -> PathBuf {
    let stem = pattern.file_stem().unwrap_or_default();
    let mut name = match stem.to_str().and_then(placeholder) {
        Some((before, digits, after)) => OsString::from(format!("{before}{frame:0digits$}{after}")),
        None => OsString::from_iter([stem, format!("_{frame:04}").as_ref()]),
    };
    name.extend([".".as_ref(), pattern.extension().unwrap_or_default()]);
    pattern.with_file_name(name)
}

/// The frames that exist of a name with a place for a number, in order. `None` for a plain name, or a file's own.
pub fn frames_on_disk(pattern: &Path) -> Result<Option<Vec<u32>>, String> {
    let parts = pattern.file_stem().and_then(|stem| stem.to_str()).and_then(placeholder);
    let Some((before, _, after)) = parts.filter(|_| !pattern.exists()) else { return Ok(None) };
    let folder = pattern.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let entries =
        folder.read_dir().map_err(|error| format!("{}: cannot read its folder: {error}", pattern.display()))?;
    let frame_of = |path: PathBuf| {
        let frame = path.file_stem()?.to_str()?.strip_prefix(before)?.strip_suffix(after)?.parse().ok()?;
        (numbered(pattern, frame).file_name() == path.file_name()).then_some(frame)
    };
    let mut frames: Vec<u32> = entries.flatten().filter_map(|entry| frame_of(entry.path())).collect();
    frames.sort_unstable();
    if let Some(pair) = frames.windows(2).find(|pair| pair[1] > pair[0] + 1) {
        log::warn!("{}: the sequence has gaps, the first after frame {}", pattern.display(), pair[0]);
    }
    if frames.is_empty() {
        Err(format!("{}: there is no such file, and no frame of that name", pattern.display()))
    } else {
        Ok(Some(frames))
    }
}

/// What comes before the number, its least number of digits, and what comes after.
fn placeholder(stem: &str) -> Option<(&str, usize, &str)> {
    if let Some(end) = stem.rfind('#') {
        let before = stem[..end].trim_end_matches('#');
        return Some((before, (end + 1 - before.len()).min(u8::MAX.into()), &stem[end + 1..]));
    }
    let (before, rest) = stem.rsplit_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    Some((before, if digits.is_empty() { 1 } else { digits.parse::<u8>().ok()?.into() }, after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_goes_where_the_name_asks_for_it() {
        for (pattern, wanted) in [
            ("out/ship.png", "out/ship_0012.png"),
            ("take#2/a.###.exr", "take#2/a.012.exr"),
            ("#1-#.png", "#1-12.png"),
            ("f%05d-left.jpg", "f00012-left.jpg"),
            ("%d.png", "12.png"),
            ("50% red.v2.png", "50% red.v2_0012.png"),
        ] {
            assert_eq!(numbered(Path::new(pattern), 12), Path::new(wanted));
        }
    }

    #[test]
    fn ranges_include_both_ends_and_rates_can_be_fractions() {
        assert_eq!(["3..5", "3..=5", "7"].map(|text| parse_frames(text).unwrap()), [3..=5, 3..=5, 7..=7]);
        assert!(["5..3", "..4", "-1..4", "1.5..3", ""].iter().all(|text| parse_frames(text).is_err()));
        assert_eq!(parse_rate("30000/1001"), Ok(30000.0 / 1001.0));
        assert!(["0", "-24", "1/0", "nan", "fast"].iter().all(|text| parse_rate(text).is_err()));
    }
}
