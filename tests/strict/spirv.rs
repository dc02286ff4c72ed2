//! What a shader compiler is free to drop.

use rspirv::spirv::Op;

/// Without `SignedZeroInfNanPreserve`, a compiler may assume that no value is NaN or infinite, and answer
/// `isnan` and `isinf` with false. Tests on a float's bits stay.
#[test]
fn no_shader_asks_whether_a_value_is_nan_or_infinite() {
    for stage in crate::stages::all() {
        let spirv = crate::common::spirv::of(&stage);
        let module = rspirv::dr::load_bytes(spirv).unwrap();
        let asks = module.all_inst_iter().any(|it| matches!(it.class.opcode, Op::IsNan | Op::IsInf));
        assert!(!asks, "{stage}");
    }
}
