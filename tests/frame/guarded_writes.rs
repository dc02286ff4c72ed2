//! Writes behind `if (i < N)`, for each kind of N.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Shader;
use glowgraph::graph::BufferHandle;

use crate::common::{shader, with_gpu};
use crate::support::*;

/// The bindings of limits.comp.
const BUFFERS: [&str; 10] =
    ["constant", "signed", "loop", "push", "data", "size", "literal", "changed", "early", "counts"];
/// The id of its N.
const LIMIT: u32 = 1200;

fn limits() -> Shader {
    shader!("tests/bindings/limits.comp")
}

/// Adds one invocation on buffers of zeros, which only reads those that are named.
fn declare(graph: &mut FrameGraph, shader: Shader, only_read: &[&str]) -> [BufferHandle; 10] {
    let buffers = BUFFERS.map(|name| graph.buffer(name, 4));
    buffers.into_iter().fold(graph.transfer("clear"), |pass, buffer| pass.fill(buffer, 0));
    let pass = BUFFERS.into_iter().zip(buffers).fold(graph.compute("pass"), |pass, (name, buffer)| {
        if name == "counts" || only_read.contains(&name) { pass.read(buffer) } else { pass.read_write(buffer) }
    });
    pass.shader(shader).pin().record(|pass, _| {
        pass.push(&0u32);
        pass.dispatch([1, 1, 1]);
    });
    buffers
}

#[test]
fn a_write_to_what_is_only_read_is_refused_only_if_it_is_sure() {
    with_gpu(|gpu| {
        let warnings = |only_read: &[&str]| {
            let mut graph = row();
            declare(&mut graph, limits(), only_read);
            build(gpu, graph).plan().warnings.clone()
        };
        assert_eq!(warnings(&["constant", "signed", "loop", "early"]), [""; 0]);
        for name in ["push", "data"] {
            let found = warnings(&[name]);
            assert!(matches!(&found[..], [only] if only.contains("may write") && only.contains(name)), "{found:?}");
        }
        for (name, shader) in [("constant", limits().constant(LIMIT, 1)), ("size", limits()), ("literal", limits())] {
            let found = build_error(gpu, |graph, _| _ = declare(graph, shader, &[name]));
            assert!(found.ends_with(&format!("only reads '{name}'")), "{found}");
        }
    });
}

#[test]
fn a_constant_is_set_by_its_id_and_the_others_keep_their_defaults() {
    with_gpu(|gpu| {
        for (shader, expected) in [
            (limits().constant(LIMIT, 1), [1, 0]),
            (limits().constant(LIMIT, 0).constant(7, 1), [0, 1]),
            (limits().specialized([1; 8]).constant(LIMIT, 1), [1, 1]),
        ] {
            let mut graph = row();
            let [unsigned, signed, ..] = declare(&mut graph, shader, &[]);
            let copies = [unsigned, signed].map(|buffer| {
                let copy = graph.readback_buffer("copy", 4);
                graph.transfer("read back").copy_buffer(buffer, copy);
                copy
            });
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            runner.submit(&mut frame, &()).unwrap();
            assert_eq!(copies.map(|copy| u32::from_ne_bytes(pixels(&mut runner, &frame, copy)[0])), expected);
        }
    });
}
