//! Text from a file or a user, made fit for a message.

use std::fmt::Display;

/// `text` on one line, cut after `most` characters.
///
/// A line break becomes a space. Whatever could steer a terminal, or turn the text around it, is spelt out.
pub fn one_line(text: impl Display, most: usize) -> String {
    let text = text.to_string();
    let breaks = ['\n', '\r', '\t', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
    let pieces = text.split(breaks).map(|piece| piece.trim_matches(' ')).filter(|piece| !piece.is_empty());
    let mut characters = pieces.flat_map(|piece| [' '].into_iter().chain(piece.chars())).skip(1);
    let mut line = String::new();
    for character in characters.by_ref().take(most) {
        if steers(character) { line.extend(character.escape_unicode()) } else { line.push(character) }
    }
    if characters.next().is_some() { line + "..." } else { line }
}

/// Control characters, and Unicode's marks, embeddings, overrides and isolates of direction.
fn steers(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_on_one_line() {
        assert_eq!(one_line("a\r\n    b\u{2028}c  d", 99), "a b c  d");
        assert_eq!(one_line("\u{1b}[2J\u{9b}gnp\u{202e}.exe", 99), r"\u{1b}[2J\u{9b}gnp\u{202e}.exe");
        assert_eq!([one_line("مصباح", 5), one_line("مصباح", 2)], ["مصباح", "مص..."]);
    }
}
