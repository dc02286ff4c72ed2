// Complex numbers as (real, imaginary), and the small Fourier transforms that long ones are built from.

const int LARGEST_RADIX = 9;

vec2 times(vec2 a, vec2 b) {
    return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

vec2 times_i(vec2 a) {
    return vec2(-a.y, a.x);
}

vec2 conjugate(vec2 a) {
    return vec2(a.x, -a.y);
}

// The point `part / whole` of a turn round the unit circle. Vulkan's own sine may be wrong by 1/2048, which
// would scatter that share of a sun's light over the frame. So whole quarter turns are taken off in integers,
// and Taylor series give the rest. `angle` is a quarter turn over `whole`, in radians. The host works that out,
// because a device's division may be wrong by enough to show too.
vec2 turn(int part, int whole, float angle) {
    int quarters = int(float(part) * (angle * 2.54647909) + 0.5);
    float x = float(4 * part - quarters * whole) * angle, s = x * x;
    float sine = x + x * s * (-1.0 / 6.0 + s * (1.0 / 120.0 + s * (-1.0 / 5040.0 + s * (1.0 / 362880.0))));
    float cosine = 1.0 + s * (-0.5 + s * (1.0 / 24.0 + s * (-1.0 / 720.0 + s * (1.0 / 40320.0 - s * (1.0 / 3628800.0)))));
    vec2 point = (quarters & 1) == 0 ? vec2(cosine, sine) : vec2(-sine, cosine);
    return (quarters & 2) == 0 ? point : -point;
}

void transform_2(inout vec2 a, inout vec2 b) {
    vec2 sum = a + b;
    b = a - b, a = sum;
}

void transform_3(inout vec2 a, inout vec2 b, inout vec2 c) {
    vec2 sum = b + c, even = a - 0.5 * sum, odd = 0.866025404 * times_i(b - c);
    a += sum, b = even + odd, c = even - odd;
}

void transform_4(inout vec2 a, inout vec2 b, inout vec2 c, inout vec2 d) {
    vec2 even_sum = a + c, even_difference = a - c, odd_sum = b + d, odd_difference = times_i(b - d);
    a = even_sum + odd_sum, b = even_difference + odd_difference;
    c = even_sum - odd_sum, d = even_difference - odd_difference;
}

// Each of these replaces the first values of `v` with their transform.

void transform_5(inout vec2 v[LARGEST_RADIX]) {
    const vec2 fifth = vec2(0.309016994, 0.951056516), two_fifths = vec2(-0.809016994, 0.587785252);
    transform_2(v[1], v[4]), transform_2(v[2], v[3]);
    vec2 even_1 = v[0] + fifth.x * v[1] + two_fifths.x * v[2], odd_1 = times_i(fifth.y * v[4] + two_fifths.y * v[3]);
    vec2 even_2 = v[0] + two_fifths.x * v[1] + fifth.x * v[2], odd_2 = times_i(two_fifths.y * v[4] - fifth.y * v[3]);
    v[0] += v[1] + v[2];
    v[1] = even_1 + odd_1, v[4] = even_1 - odd_1, v[2] = even_2 + odd_2, v[3] = even_2 - odd_2;
}

// 2 and 3 share no factor, so in this order their transforms combine with no multiplication.
void transform_6(inout vec2 v[LARGEST_RADIX]) {
    vec2 a = v[0], b = v[2], c = v[4], d = v[3], e = v[5], f = v[1];
    transform_3(a, b, c), transform_3(d, e, f);
    v[0] = a + d, v[1] = b - e, v[2] = c + f, v[3] = a - d, v[4] = b + e, v[5] = c - f;
}

void transform_8(inout vec2 v[LARGEST_RADIX]) {
    vec2 a = v[0], b = v[2], c = v[4], d = v[6], e = v[1], f = v[3], g = v[5], h = v[7];
    transform_4(a, b, c, d), transform_4(e, f, g, h);
    f = 0.707106781 * (f + times_i(f)), g = times_i(g), h = 0.707106781 * (times_i(h) - h);
    v[0] = a + e, v[1] = b + f, v[2] = c + g, v[3] = d + h, v[4] = a - e, v[5] = b - f, v[6] = c - g, v[7] = d - h;
}

void transform_9(inout vec2 v[LARGEST_RADIX]) {
    const vec2 ninth = vec2(0.766044443, 0.642787610), two_ninths = vec2(0.173648178, 0.984807753);
    const vec2 four_ninths = vec2(-0.939692621, 0.342020143);
    vec2 a = v[0], b = v[3], c = v[6], d = v[1], e = v[4], f = v[7], g = v[2], h = v[5], i = v[8];
    transform_3(a, b, c), transform_3(d, e, f), transform_3(g, h, i);
    e = times(e, ninth), f = times(f, two_ninths), h = times(h, two_ninths), i = times(i, four_ninths);
    transform_3(a, d, g), transform_3(b, e, h), transform_3(c, f, i);
    v[0] = a, v[1] = b, v[2] = c, v[3] = d, v[4] = e, v[5] = f, v[6] = g, v[7] = h, v[8] = i;
}
