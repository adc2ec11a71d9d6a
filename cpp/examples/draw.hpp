#pragma once

#include <iostream>
#include <monoscat/monoscat.hpp>

/// Prints a 2D support, with y upwards.
inline void draw(const monoscat::Grid& grid, const monoscat::Mask& support) {
  for (monoscat::Index y = grid.pixels(1) - 1; y >= 0; --y) {
    for (monoscat::Index x = 0; x < grid.pixels(0); ++x)
      std::cout << (support(grid.index({x, y, 0})) ? "##" : " .");
    std::cout << '\n';
  }
}
