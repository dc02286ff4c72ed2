//! What is read from modules, both sound and damaged.

use super::*;

#[test]
fn damaged_code_is_read_without_a_panic() {
    let spirv = crate::test_spirv::of("tests/bindings/guarded.comp");
    let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap();
    let constants = BTreeMap::from([(0, 3)]);
    let read = |words: &[u32]| {
        interface("damaged", words, Stage::COMPUTE, None, &constants).ok().map(|found| found.bindings.len())
    };
    assert_eq!(read(&words), Some(3));
    let mut random = fastrand::Rng::with_seed(1);
    for index in 0..words.len() {
        assert!(read(&words[..index]) <= Some(3));
        // Another id, another length, and anything at all.
        for word in [0, u32::MAX, random.u32(..64), words[index] ^ 1 << 16, random.u32(..)] {
            let mut damaged = words.clone();
            damaged[index] = word;
            assert!(read(&damaged) <= Some(4));
        }
    }
}
