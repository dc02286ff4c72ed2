// Buffers that share their types, and those that the compiler adds.

struct Light { float4 color; };

float4 loose;
ConstantBuffer<Light> sun : register(b1);
ConstantBuffer<Light> moon : register(b2);
StructuredBuffer<float4> before : register(t3);
StructuredBuffer<float4> after : register(t4);
AppendStructuredBuffer<float4> list : register(u5);
cbuffer Camera : register(b7) { float4 eye; float4 target; };

[numthreads(1, 1, 1)]
void main() {
    list.Append(loose + sun.color + moon.color + before[0] + after[0] + eye);
}
