// A size from `view.rs`'s `packed`, which fits it in one push constant.
ivec2 unpacked(uint size) {
    return ivec2(size & 0xffffu, size >> 16) + 1;
}
