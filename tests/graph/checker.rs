//! The checker finds each kind of fault that is put into a sound plan.

use glowgraph::graph::{Barrier, HazardKind as Kind, ImageDesc, Import, Load, Plan, Sampler, State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::support::{RGBA8, X4, chain, filter, graph, output, place, plan};

/// The plan with one barrier changed.
fn edited(plan: &Plan, pass: &str, resource: &str, edit: impl FnOnce(&mut Barrier)) -> Plan {
    let mut plan = plan.clone();
    let resource = plan.resources.iter().position(|found| found.name == resource);
    let call = match plan.passes.iter_mut().find(|found| found.name == pass) {
        Some(pass) => &mut pass.barriers,
        None => &mut plan.exit_barriers,
    };
    edit(call.iter_mut().find(|barrier| barrier.resource == resource).unwrap());
    plan
}

/// Asserts the first hazard's kind, pass, resource and frame.
#[track_caller]
fn assert_finds(plan: &Plan, expected: (Kind, &str, &str, usize)) {
    let hazards = plan.check();
    let first = hazards.first().map(|first| (first.kind, first.pass.as_str(), first.resource.as_str(), first.frame));
    assert_eq!(first, Some(expected), "{hazards:#?}");
}

/// Two compute passes around a buffer that a draw reads.
fn buffer_plan() -> Plan {
    let mut graph = graph();
    let (buffer, output) = (graph.buffer("buffer", 64), output(&mut graph));
    graph.compute("write").write(buffer);
    graph.raster("draw").read(buffer).color(output, Load::BLACK);
    graph.transfer("clear").access(buffer, Use::Clear).pin();
    plan(graph)
}

#[test]
fn a_hazard_names_both_sides() {
    let hazards = edited(&buffer_plan(), "draw", "buffer", |barrier| barrier.after.access = A::NONE).check();
    let expected = "frame 0, pass 'draw', 'buffer' (mip 0, layer 0): a write is not visible to this read; \
                    see 'buffer' in pass 'write'";
    assert_eq!(hazards.iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
}

#[test]
fn any_narrowed_scope_of_a_read_after_a_write() {
    let edits: [fn(&mut Barrier); 5] = [
        |barrier| barrier.before.stages = S::COPY,
        |barrier| barrier.before.access = A::NONE,
        |barrier| barrier.after.access = A::UNIFORM_READ,
        // These two order the right stages, but access scopes hold only the stages that are named.
        |barrier| barrier.before.stages = S::BOTTOM_OF_PIPE,
        |barrier| barrier.after.stages = S::VERTEX_SHADER,
    ];
    for edit in edits {
        assert_finds(&edited(&buffer_plan(), "draw", "buffer", edit), (Kind::ReadAfterWrite, "draw", "buffer", 0));
    }
}

#[test]
fn wider_scopes_and_logically_later_stages_are_accepted() {
    let wide = edited(&buffer_plan(), "draw", "buffer", |barrier| {
        barrier.before = State::memory(S::ALL_COMMANDS, A::MEMORY_WRITE);
        barrier.after = State::memory(S::ALL_GRAPHICS, A::SHADER_READ);
    });
    assert_eq!(wide.check(), []);
    let later = edited(&buffer_plan(), "clear", "buffer", |barrier| barrier.before.stages = S::COLOR_ATTACHMENT_OUTPUT);
    assert_eq!(later.check(), []);
}

#[test]
fn a_write_that_waits_for_too_early_a_stage() {
    let plan = edited(&buffer_plan(), "clear", "buffer", |barrier| barrier.before.stages = S::VERTEX_SHADER);
    assert_finds(&plan, (Kind::WriteAfterRead, "clear", "buffer", 0));
}

#[test]
fn a_write_that_crosses_the_frame_before() {
    let plan = edited(&buffer_plan(), "write", "buffer", |barrier| barrier.before.access = A::NONE);
    assert_finds(&plan, (Kind::WriteAfterWrite, "write", "buffer", 1));
}

#[test]
fn barriers_chain_across_calls_but_not_within_one() {
    let mut plan = edited(&buffer_plan(), "draw", "buffer", |barrier| barrier.after = State::memory(S::COPY, A::NONE));
    let link = plan.passes[1].barriers.remove(0);
    let mut rest = link;
    (rest.before, rest.after) = (link.after, State::memory(S::FRAGMENT_SHADER, A::SHADER_STORAGE_READ));
    let mut one_call = plan.clone();
    one_call.passes[1].barriers.extend([link, rest]);
    assert_finds(&one_call, (Kind::ReadAfterWrite, "draw", "buffer", 0));

    let mut between = plan.passes[0].clone();
    (between.barriers, between.accesses) = (vec![link], vec![]);
    plan.passes[1].barriers.push(rest);
    plan.passes.insert(1, between);
    assert_eq!(plan.check(), []);
}

#[test]
fn wrong_layouts() {
    let plan = plan(chain([RGBA8; 3]));
    let new = edited(&plan, "a to b", "a", |barrier| barrier.after.layout = L::TRANSFER_SRC_OPTIMAL);
    let kind = Kind::WrongLayout { expected: L::SHADER_READ_ONLY_OPTIMAL, found: L::TRANSFER_SRC_OPTIMAL };
    assert_finds(&new, (kind, "a to b", "a", 0));

    // A layout that the use does not allow is wrong even if the access agrees with the barrier.
    let mut agreed = new;
    agreed.passes[1].accesses[0].state.layout = L::TRANSFER_SRC_OPTIMAL;
    assert_finds(&agreed, (kind, "a to b", "a", 0));

    let old = edited(&plan, "a to b", "a", |barrier| barrier.before.layout = L::GENERAL);
    assert_finds(
        &old,
        (Kind::WrongLayout { expected: L::GENERAL, found: L::COLOR_ATTACHMENT_OPTIMAL }, "a to b", "a", 0),
    );

    let exit = edited(&plan, "(exit)", "output", |barrier| barrier.after.layout = L::GENERAL);
    let kind = Kind::WrongLayout { expected: L::SHADER_READ_ONLY_OPTIMAL, found: L::GENERAL };
    assert_finds(&exit, (kind, "(exit)", "output", 0));
}

#[test]
fn a_transition_is_a_write() {
    let plan = plan(chain([RGBA8; 3]));
    let unflushed = edited(&plan, "a to b", "a", |barrier| barrier.before.access = A::NONE);
    assert_finds(&unflushed, (Kind::WriteAfterWrite, "a to b", "a", 0));
    let unawaited = edited(&plan, "a to b", "a", |barrier| barrier.after.stages = S::COMPUTE_SHADER);
    assert_finds(&unawaited, (Kind::ReadAfterWrite, "a to b", "a", 0));
    let mut twice = plan.clone();
    twice.passes[1].barriers.push(plan.passes[1].barriers[0]);
    assert_finds(&twice, (Kind::WriteAfterWrite, "a to b", "a", 0));
}

#[test]
fn a_barrier_that_misses_a_mip() {
    let mut graph = graph();
    let image = graph.image("image", RGBA8.mips(3));
    graph.transfer("clear").access(image, Use::Clear);
    graph.compute("read").sample(image, Sampler::NEAREST).pin();
    let hazards = edited(&plan(graph), "read", "image", |barrier| barrier.range.mips = 2).check();
    assert_eq!((hazards[0].pass.as_str(), hazards[0].mip), ("read", 2));
}

#[test]
fn lost_contents() {
    let plan = plan(chain([RGBA8; 3]));
    let from_undefined = edited(&plan, "a to b", "a", |barrier| barrier.before.layout = L::UNDEFINED);
    assert_finds(&from_undefined, (Kind::DiscardedContents, "a to b", "a", 0));
    for (pass, expected) in [(0, ("a to b", "a")), (3, ("(exit)", "output"))] {
        let mut unstored = plan.clone();
        unstored.passes[pass].attachments[0].store = vk::AttachmentStoreOp::DONT_CARE;
        assert_finds(&unstored, (Kind::DiscardedContents, expected.0, expected.1, 0));
    }
    let mut loaded = plan.clone();
    loaded.passes[0].attachments[0].load = vk::AttachmentLoadOp::LOAD;
    assert_finds(&loaded, (Kind::UndefinedContents, "draw", "a", 0));
}

#[test]
fn a_moved_offset() {
    let mut plan = plan(chain([RGBA8; 3]));
    let mut moved = place(&plan, "b");
    moved.offset -= 1;
    plan.resources[1].placement = Some(moved);
    assert_finds(&plan, (Kind::LiveOverlap, "a to b", "b", 0));
    moved.offset += 2;
    plan.resources[1].placement = Some(moved);
    assert_finds(&plan, (Kind::Misplaced, "a to b", "b", 0));
}

/// Two resources in the same memory, whose last uses are writes.
fn alias_plan() -> Plan {
    let mut graph = graph();
    let (depth, buffer) = (graph.image("depth", ImageDesc::depth()), graph.buffer("buffer", 1024));
    graph.raster("draw").depth(depth, Load::FAR).pin();
    graph.compute("fill").write(buffer).pin();
    plan(graph)
}

#[test]
fn reuse_without_a_global_flush_or_without_a_wait() {
    for (pass, resource, frame) in [("fill", "buffer", 0), ("draw", "depth", 1)] {
        let expected = (Kind::UnsynchronizedReuse, pass, resource, frame);
        assert_finds(&edited(&alias_plan(), pass, resource, |barrier| barrier.flushes_alias = false), expected);
        // Without the wait, the resource can also cross its own use in the frame before.
        let hazards = edited(&alias_plan(), pass, resource, |barrier| barrier.before.stages = S::COPY).check();
        assert!(hazards.iter().any(|it| (it.kind, &*it.pass, &*it.resource, it.frame) == expected), "{hazards:#?}");
    }
}

#[test]
fn a_flush_in_the_same_call_does_not_come_before_a_layout_transition() {
    let mut plan = edited(&alias_plan(), "draw", "depth", |barrier| barrier.flushes_alias = false);
    let mut global = plan.passes[0].barriers[0];
    global.resource = None;
    plan.passes[0].barriers.insert(0, global);
    assert_finds(&plan, (Kind::UnsynchronizedReuse, "draw", "depth", 1));
}

#[test]
fn a_swapchain_transition_that_does_not_wait_for_the_semaphore() {
    let mut graph = graph();
    let screen = graph.import_image("screen", RGBA8, Import::SWAPCHAIN);
    graph.raster("draw").color(screen, Load::BLACK);
    let plan = edited(&plan(graph), "draw", "screen", |barrier| barrier.before.stages = S::TOP_OF_PIPE);
    assert_finds(&plan, (Kind::WriteAfterWrite, "draw", "screen", 0));
}

#[test]
fn an_import_read_in_a_stage_that_its_states_do_not_cover() {
    let mut graph = graph();
    let texture = graph.import_image("texture", RGBA8, Import::kept_in(State::SAMPLED));
    graph.compute("read").sample(texture, Sampler::NEAREST).pin();
    let plan = plan(graph);
    for (nth, expected) in [(Kind::ReadAfterWrite, "read"), (Kind::BrokenHandover, "(exit)")].into_iter().enumerate() {
        let mut broken = plan.clone();
        broken.remove_barrier(nth).unwrap();
        assert_finds(&broken, (expected.0, expected.1, "texture", 0));
    }
}

#[test]
fn a_readback_that_the_host_cannot_see() {
    let mut graph = graph();
    let result = graph.readback_buffer("result", 16);
    graph.compute("write").write(result);
    let plan = edited(&plan(graph), "(exit)", "result", |barrier| barrier.after = State::any_access(L::UNDEFINED));
    assert_finds(&plan, (Kind::ReadAfterWrite, "(exit)", "result", 0));
}

#[test]
fn faults_of_histories() {
    let mut graph = graph();
    let (history, output) = (graph.history_image("old", RGBA8), output(&mut graph));
    filter(&mut graph, "show", history.previous, output);
    graph.compute("keep").write(history.current);
    let plan = plan(graph);

    let mut uncleared = plan.clone();
    uncleared.first_frame.clears.clear();
    assert_finds(&uncleared, (Kind::UndefinedContents, "show", "old (previous)", 0));
    let unflushed = edited(&plan, "show", "old (previous)", |barrier| barrier.before.access = A::NONE);
    assert_finds(&unflushed, (Kind::WriteAfterWrite, "show", "old (previous)", 1));
    let early = edited(&plan, "keep", "old", |barrier| barrier.before.stages = S::NONE);
    assert_finds(&early, (Kind::WriteAfterRead, "keep", "old", 1));
}

#[test]
fn a_stored_read_only_depth_is_a_write() {
    let mut graph = graph();
    let depth = graph.image("depth", ImageDesc::depth());
    graph.raster("draw").depth(depth, Load::FAR);
    graph.raster("test").depth_read(depth).pin();
    let mut plan = plan(graph);
    plan.passes[1].attachments[0].store = vk::AttachmentStoreOp::STORE;
    assert_finds(&plan, (Kind::WriteAfterWrite, "test", "depth", 0));
}

#[test]
fn a_depth_resolve_is_in_the_colour_output_stage() {
    let mut graph = graph();
    let (depth, resolved) =
        (graph.image("depth", ImageDesc::depth().samples(X4)), graph.image("resolved", ImageDesc::depth()));
    graph.raster("draw").depth(depth, Load::FAR).resolve(depth, resolved).pin();
    let plan = edited(&plan(graph), "draw", "resolved", |barrier| barrier.after.stages = S::LATE_FRAGMENT_TESTS);
    assert_finds(&plan, (Kind::WriteAfterWrite, "draw", "resolved", 0));
}

#[test]
fn an_edited_plan_that_points_nowhere_is_reported_without_a_panic() {
    let plan = plan(chain([RGBA8; 3]));
    let beyond = edited(&plan, "a to b", "a", |barrier| barrier.range.first_layer = u32::MAX);
    assert_finds(&beyond, (Kind::Malformed, "a to b", "a", 0));
    assert_finds(&edited(&plan, "draw", "a", |barrier| barrier.resource = Some(9)), (Kind::Malformed, "draw", "#9", 0));
}
