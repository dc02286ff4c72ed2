//! Settings as TOML.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::choices::same_name;
use super::fields::{Control, FIELDS};
use super::{Settings, SettingsError};
use crate::one_line::one_line;

/// The format that is written, and the newest that is read. A file without a version is version 1.
const VERSION: u32 = 1;

impl Settings {
    /// Reads settings from TOML. What it leaves out keeps its default.
    pub fn from_toml(text: &str) -> Result<Self, SettingsError> {
        Self::default().overridden_by_toml(text)
    }

    /// These settings, with those that the TOML gives in their place.
    pub fn overridden_by_toml(mut self, text: &str) -> Result<Self, SettingsError> {
        let text = text.trim_start_matches('\u{feff}');
        let line_of = |span: Range<usize>| 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        let table = DeTable::parse(text).map_err(|error| {
            let line = error.span().map(line_of);
            let written = line.and_then(|line| text.lines().nth(line - 1));
            let quoted = written.map(|line| format!(" in `{}`", brief(line))).unwrap_or_default();
            let problem = match written.and_then(lookalike_in) {
                Some(lookalike) => format!("not valid TOML:{quoted} {lookalike}"),
                None => format!("not valid TOML: {}{quoted}", brief(error.message())),
            };
            SettingsError { line, ..SettingsError::new(None, problem) }
        })?;
        let mut entries: Vec<_> = table.get_ref().iter().collect();
        if entries.is_empty() {
            return Err(SettingsError::new(None, format!("it holds no settings, not even `version = {VERSION}`")));
        }
        // The version goes first, so that a newer file is not blamed for its new keys.
        entries.sort_by_key(|(key, _)| (!same_name(key.get_ref(), "version"), key.span().start));
        for (index, (key, value)) in entries.iter().enumerate() {
            let (name, written) = (key.get_ref(), brief(text.get(value.span()).unwrap_or_default()));
            let result = match entries[..index].iter().find(|(earlier, _)| same_name(earlier.get_ref(), name)) {
                Some((earlier, _)) => Err(SettingsError::new(
                    Some(name),
                    format!("`{}` is already set on line {}", brief(name), line_of(earlier.span())),
                )),
                None => self.set(name, value.get_ref(), &written),
            };
            result.map_err(|error| SettingsError { line: Some(line_of(key.span())), ..error })?;
        }
        Ok(self)
    }

    /// These settings with one changed, given as `KEY=VALUE` on a command line.
    ///
    /// The value is written as in a file, except that a name needs no quotes, and `off` unsets a setting
    /// that is optional.
    pub fn overridden_by_assignment(mut self, assignment: &str) -> Result<Self, SettingsError> {
        let malformed =
            || SettingsError::new(None, format!("`{}` is not KEY=VALUE, such as tail=0.5", brief(assignment)));
        let (key, written) = assignment.split_once('=').ok_or_else(malformed)?;
        let (key, written) = (key.trim(), written.trim());
        let control = FIELDS.iter().find(|field| same_name(field.key, key)).map(|field| (field.control)(&mut self));
        if let Some(Control::Optional(value, ..)) = control.filter(|_| same_name(written, "off")) {
            *value = None;
            return Ok(self);
        }
        let value = DeValue::parse(written).map_or_else(|_| DeValue::String(written.into()), Spanned::into_inner);
        self.set(key, &value, &if written.is_empty() { "empty".into() } else { brief(written) })?;
        Ok(self)
    }

    /// Every setting as TOML, each with a comment on what it does and what it may be.
    pub fn to_toml(&self) -> String {
        let (mut settings, mut text) = (*self, format!("# Bloom settings for glowgraph.\nversion = {VERSION}\n"));
        for field in FIELDS {
            let control = (field.control)(&mut settings);
            let (off, value) = match &control {
                Control::Flag(on) => ("", on.to_string()),
                Control::Choice(choice) => ("", format!("\"{}\"", choice.names()[choice.index()])),
                Control::Optional(None, _, example) => ("# ", format!("{example:?}")),
                numbers => ("", numbers.number_text()),
            };
            text += &format!("\n# {} ({}).\n{off}{} = {value}\n", field.about, control.allowed(), field.key);
        }
        text
    }

    fn set(&mut self, key: &str, value: &DeValue<'_>, written: &str) -> Result<(), SettingsError> {
        if same_name(key, "version") {
            let allowed = match number(value) {
                Some(higher) if higher > VERSION as f32 => format!("{VERSION}; a higher one needs a newer glowgraph"),
                _ => format!("the number {VERSION}{}", hint(value, written)),
            };
            let known = number(value) == Some(VERSION as f32);
            return known.then_some(()).ok_or_else(|| SettingsError::not_allowed("version", written, &allowed));
        }
        let Some(field) = FIELDS.iter().find(|field| same_name(field.key, key)) else {
            let keys: Vec<_> = FIELDS.iter().map(|field| field.key).collect();
            let help = lookalike_in(key).unwrap_or_else(|| format!("the settings are version, {}", keys.join(", ")));
            let problem = format!("`{}` is not a setting; {help}", brief(key));
            return Err(SettingsError::new(Some(key), problem));
        };
        let allowed = (field.control)(self).allowed();
        let valid = assign((field.control)(self), value).is_some() && field.validate(self).is_ok();
        valid
            .then_some(())
            .ok_or_else(|| SettingsError::not_allowed(field.key, written, &(allowed + &hint(value, written))))
    }
}

/// What to add to the message for a wrong value that looks right.
fn hint(value: &DeValue<'_>, written: &str) -> String {
    let is_quoted_value = value.as_str().is_some_and(|text| DeValue::parse(text.trim()).is_ok());
    match lookalike_in(written) {
        Some(lookalike) => format!("; {lookalike}"),
        None if is_quoted_value => ", without quotes".into(),
        None => String::new(),
    }
}

/// `None` if the value is of the wrong kind.
fn assign(control: Control<'_>, value: &DeValue<'_>) -> Option<()> {
    match control {
        Control::Flag(on) => *on = value.as_bool()?,
        Control::Choice(choice) => {
            let wanted = value.as_str()?;
            choice.pick(choice.names().iter().position(|name| same_name(name, wanted))?);
        }
        Control::Number(target, _) => *target = number(value)?,
        Control::Optional(target, ..) => *target = Some(number(value)?),
        Control::Whole(target, _) | Control::OneOf(target, _) => {
            *target = number(value).filter(|number| *number == (*number as u32) as f32)? as u32
        }
        Control::Point(target, _) => *target = list(value, number)?,
        Control::Color(target) => *target = list(value, number)?,
        Control::Numbers(target, _) => *target = list(value, number)?,
        Control::Colors(target) => *target = list(value, |color| list(color, number))?,
    }
    Some(())
}

fn number(value: &DeValue<'_>) -> Option<f32> {
    match value {
        DeValue::Float(float) => float.as_str().parse().ok(),
        DeValue::Integer(integer) => {
            i64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|whole| whole as f32)
        }
        _ => None,
    }
}

fn list<T, const N: usize>(value: &DeValue<'_>, item: impl Fn(&DeValue<'_>) -> Option<T>) -> Option<[T; N]> {
    value.as_array()?.iter().map(Spanned::get_ref).map(item).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Some of the user's text, to quote.
fn brief(text: &str) -> String {
    one_line(text, 100)
}

/// Names the first character before any comment that a word processor or a web page leaves, and that looks like
/// one of TOML's, or like nothing.
fn lookalike_in(line: &str) -> Option<String> {
    line.split('#').next()?.chars().find_map(|character| {
        let (what, mend) = match character {
            '\u{a0}' | '\u{202f}' => ("a no-break space", "type a plain space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => ("an invisible character", "delete it"),
            '\u{2018}'..='\u{201f}' => ("a curly quote", "type a straight one"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typeset dash", "type a plain minus"),
            '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "type the plain one"),
            _ if character.is_whitespace() && !character.is_ascii() => ("a typeset space", "type a plain space"),
            _ => return None,
        };
        Some(format!("there is {what} (U+{:04X}); {mend}", u32::from(character)))
    })
}
