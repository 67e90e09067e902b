// All that the guide has seen of a program. Nothing in it depends on an automaton's numbers, and workers get
// it as bytes.
#pragma once

#include "estimators/population/signs.hpp"

namespace tracecount {

struct RaceNotes {
  enum class Strand : std::uint32_t {};               ///< a thread
  enum class Point : std::uint32_t { Unknown = ~0U }; ///< a call stack
  enum class Site : std::uint32_t { Unknown = ~0U };  ///< a point with a cell
  enum class Stage : std::uint32_t { Unknown = ~0U }; ///< a thread at a site, or at any site of a point
  using Stages = IdWindow<Strand, std::optional<Stage>>;

  struct PointNote {
    Sign sign{};
    bool overtaken = false; ///< a later event could have come first
    bool overtakes = false;
    Stages stages{};
  };
  struct SiteNote {
    Sign sign{};
    Point point{};
    std::optional<Address> cell{};
    bool writes = false;
    Stages stages{};
  };

  IdVector<Strand, ThreadName> strands{};
  IdVector<Point, PointNote> points{};
  IdVector<Site, SiteNote> sites{};
  IdVector<Stage, std::vector<Stage>> next_stages{};
  std::vector<Sign> trail{}; ///< the states on the way to rare sites (explorer.hpp); sorted
  std::uint64_t runs = 0;
  std::uint64_t events = 0;
};

} // namespace tracecount
