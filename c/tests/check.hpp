// What the C++ tests assert with.

#pragma once

#include <cstdio>
#include <cstdlib>
#include <kinoweld.hpp>
#include <string>

#define CHECK(condition) check(static_cast<bool>(condition), #condition, __FILE__, __LINE__)

inline void check(bool holds, const char* condition, const char* file, int line) {
    if (holds) return;
    std::printf("%s:%d: %s\n", file, line, condition);
    std::exit(1);
}

// The code and the pointer of the error that `work` throws.
template <typename Work>
std::string refusal(Work work) {
    try {
        work();
    } catch (const kinoweld::Error& error) {
        return error.code + error.pointer;
    }
    return "none";
}
