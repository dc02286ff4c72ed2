#version 460
#include "table.glsl"
#include "look.glsl"
