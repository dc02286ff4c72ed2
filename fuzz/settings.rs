//! Any text as a settings file and as an assignment. Whatever is accepted is valid, and is saved without loss.

#![no_main]

use glowgraph::bloom::Settings;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for result in [Settings::from_toml(text), Settings::default().overridden_by_assignment(text)] {
        match result {
            Ok(settings) => assert_eq!(Settings::from_toml(&settings.to_toml()).unwrap(), settings),
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }
});
