#include "tracecount/draw.hpp"

#include "core/count/listing.hpp"
#include "core/models/equivalences.hpp"
#include "core/search/trees.hpp"
#include "tracecount/option_values.hpp"
#include "tracecount/text.hpp"

#include <fmt/format.h>

#include <deque>

namespace tracecount {
namespace {

constexpr std::string_view kForward = R"(color="#0072b2", fontcolor="#0072b2")";
constexpr std::string_view kBackward = R"(color="#d55e00", fontcolor="#d55e00", style=dashed)";

constexpr std::string_view kLegendOfClasses = "black: po, green dashed: rf";
constexpr std::string_view kLegendOfExecutions = "black: po, green dashed: rf, orange dotted: mo";

struct Drawing : DrawOptions {
  Deadline deadline;
};

/// For an HTML-like label. Graphviz reads a backslash as an escape even there.
std::string markup(std::string_view text) {
  std::string escaped;
  for (const char character : escape_markup(text)) escaped.append(character == '\\' ? 2 : 1, character);
  return escaped.empty() ? " " : escaped;
}

Picture finish(Picture picture, const Drawing& options, const Executable& executable, std::string_view what,
               std::string_view legend) {
  const std::string cut = picture.cut ? fmt::format("<br/><b>Cut at {} nodes.</b>", picture.nodes) : "";
  picture.dot =
      fmt::format("digraph tracecount {{\n"
                  "  graph [fontname=Helvetica, labelloc=t, nodesep=0.3, ranksep=0.35,\n"
                  "         label=<{} of {} under {}<br/><font point-size=\"10\">{}</font>{}>];\n"
                  "  node [fontname=Helvetica, fontsize=11];\n  edge [fontname=Helvetica, fontsize=10, "
                  "arrowsize=0.7];\n{}}}\n",
                  what, markup(options.title), name_of(executable.model), legend, cut, picture.dot);
  return picture;
}

/// A graph as a table with one column for each thread. A long thread shows only its last events.
std::string table_label(const Execution& execution, const std::string& footer) {
  constexpr std::size_t kMostRows = 12;
  constexpr std::size_t kMostColumns = 12;
  std::string cells;
  std::size_t columns = 0;
  for (const Execution::Thread& thread : execution.threads) {
    if (thread.events.empty()) continue;
    if (++columns > kMostColumns) {
      cells += "<td>…</td>";
      break;
    }
    const std::size_t first = thread.events.size() - std::min(thread.events.size(), kMostRows);
    cells += fmt::format(R"(<td valign="top"><b>{}</b>{})", markup(thread.name), first > 0 ? "<br/>…" : "");
    for (std::size_t index = first; index < thread.events.size(); ++index) {
      const Execution::Event& event = thread.events[index];
      std::string edges;
      if (event.reads) edges = "rf: " + source_label(execution, event);
      if (event.rank != 0) edges += fmt::format("{}mo: {}", edges.empty() ? "" : ", ", event.rank);
      cells += fmt::format(R"(<br/><font point-size="9" color="#555555">#{} </font>{})", index + 1,
                           markup(event.label));
      if (!edges.empty())
        cells += fmt::format(R"(<br/><font point-size="9" color="#555555">{}</font>)", markup(edges));
    }
    cells += "</td>";
  }
  const std::string last_row = footer.empty() ? ""
                                              : fmt::format(R"(<tr><td colspan="{}"><b>{}</b></td></tr>)",
                                                            std::max<std::size_t>(columns, 1), footer);
  return fmt::format(R"(<<table border="0" cellspacing="2"><tr>{}</tr>{}</table>>)",
                     columns == 0 ? "<td>init</td>" : cells, last_row);
}

enum class Role : std::uint8_t { Inner, Complete, Dead, Unexplored };

std::string graph_node(std::size_t id, const Execution& execution, Role role, const std::string& footer) {
  constexpr std::array<const char*, 4> kFills{"white", "#e4efe4", "#e6e6e6", "#fff4d6"};
  return fmt::format(
      "  n{} [shape=box, style=\"rounded,filled{}\", fillcolor=\"{}\", margin=0.04, label={}];\n", id,
      role == Role::Inner ? ",dashed" : "", kFills[raw(role)],
      table_label(execution, role == Role::Unexplored ? "cut" : footer));
}

std::string execution_cluster(const Execution& execution, std::size_t number) {
  const auto id = [&](Execution::Place place) {
    return fmt::format("e{}_{}_{}", number, place.thread, place.index);
  };
  const std::string init = fmt::format("e{}_init", number);
  std::string dot =
      fmt::format("  subgraph cluster_{0} {{\n    label=\"execution {0}\"; style=rounded; color=gray;\n"
                  "    {1} [shape=plaintext, label=\"init\"];\n",
                  number, init);
  const auto edge = [&](const std::string& from, const std::string& to, std::string_view style) {
    dot += fmt::format("    {} -> {} [{}];\n", from, to, style);
  };
  std::vector<std::string> before(execution.threads.size(), init); // in program order
  std::map<std::pair<std::string, std::uint32_t>, std::string> writes;
  for (std::size_t thread = 0; thread < execution.threads.size(); ++thread)
    for (std::size_t index = 0; index < execution.threads[thread].events.size(); ++index) {
      const Execution::Event& event = execution.threads[thread].events[index];
      const std::string self = id({thread, index});
      const std::string name =
          index == 0 ? fmt::format("<b>{}</b><br/>", markup(execution.threads[thread].name)) : "";
      dot += fmt::format("    {0} [shape=plaintext, group=g{1}_{2}, label=<{3}{4}>];\n", self, number, thread,
                         name, markup(event.label));
      edge(std::exchange(before[thread], self), self, "color=black");
      if (event.spawns) before[*event.spawns] = self;
      if (event.joins && !execution.threads[*event.joins].events.empty())
        edge(id({*event.joins, execution.threads[*event.joins].events.size() - 1}), self, "color=black");
      if (event.reads)
        edge(event.source ? id(*event.source) : init, self,
             R"(color="#009e73", fontcolor="#009e73", style=dashed, constraint=false, xlabel=rf)");
      if (event.rank != 0) writes[{event.location, event.rank}] = self;
    }
  for (const auto& [place, self] : writes)
    edge(place.second == 1 ? init : writes.at({place.first, place.second - 1}), self,
         R"(color="#e69f00", fontcolor="#b07700", style=dotted, penwidth=2, constraint=false, xlabel=mo)");
  return dot + "  }\n";
}

void check_time(const Drawing& options) {
  if (options.deadline.passed())
    throw LimitReached(fmt::format("{} came before the picture was done", options.deadline.cause()));
}

/// D(P) has two kinds of edge. The other trees have one.
std::string edge_style(TrustTree::Move move) {
  return move.is_backward() ? fmt::format(R"({}, label=" backward")", kBackward)
                            : fmt::format(R"({}, label=" forward")", kForward);
}
std::string edge_style(const auto& /*move*/) { return std::string(kForward); }

template <SearchSpace Tree> Picture tree_picture(Tree& tree, const Drawing& options) {
  Picture picture;
  std::deque<std::pair<typename Tree::Node, Count>> nodes; // each with 1 / its probability under Algorithm T
  std::vector<typename Tree::Move> moves;
  const auto add = [&](typename Tree::Node node, const Count& odds) {
    if (options.compress) skip_single_children(tree, node, moves);
    nodes.emplace_back(std::move(node), odds);
  };
  add(tree.root(), 1);
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    check_time(options);
    auto& [node, odds] = nodes[id];
    tree.moves(node, moves);
    Role role = !moves.empty() ? Role::Inner : tree.is_complete(node) ? Role::Complete : Role::Dead;
    if (nodes.size() + moves.size() > options.most_nodes) {
      role = Role::Unexplored;
      picture.cut = true;
      moves.clear();
    }
    const std::string chance =
        fmt::format("{}p = {}", role == Role::Dead ? "dead, " : "", Rational(1, odds).str());
    picture.dot += graph_node(id, tree.execution(node), role, role == Role::Inner ? "" : chance);
    const std::vector<typename Tree::Move> children = moves;
    for (const typename Tree::Move move : children) {
      picture.dot += fmt::format("  n{} -> n{} [{}];\n", id, nodes.size(), edge_style(move));
      typename Tree::Node child = node;
      tree.advance(child, move);
      add(std::move(child), odds * children.size());
    }
  }
  picture.nodes = nodes.size();
  picture.findings = tree.findings();
  return picture;
}

Picture draw_executions(const ExecutablePtr& executable, const Drawing& options) {
  Picture picture;
  std::size_t drawn = 0;
  picture.findings = visit_executions(executable, options.deadline, [&](const Execution& execution) {
    std::size_t nodes = 1;
    for (const Execution::Thread& thread : execution.threads) nodes += thread.events.size();
    if (drawn == 0 && nodes > options.most_nodes)
      throw InputError(fmt::format("one execution alone has {} nodes, more than DrawOptions::most_nodes = {}",
                                   nodes, options.most_nodes));
    picture.cut = picture.nodes + nodes > options.most_nodes;
    if (picture.cut) return false;
    picture.nodes += nodes;
    picture.dot += execution_cluster(execution, ++drawn);
    return true;
  });
  check_time(options);
  return finish(
      picture, options, *executable, drawn == 0 ? "No complete execution" : units_of(Program(executable)),
      *equivalence_of(*executable).tree == TreeKind::ReadsFrom ? kLegendOfClasses : kLegendOfExecutions);
}

Picture draw_lts(const ExecutablePtr& executable, const Drawing& options) {
  if (executable->model != Model::Sc)
    throw InputError(
        "T(P) needs sequential consistency (LoadOptions::model = sc); draw the tree or the executions");
  require_trust_tree(executable, "DrawOptions::what = lts");
  Lts lts(executable);
  Picture picture;
  std::deque<Lts::Node> nodes{lts.root()};
  std::map<std::string, std::size_t> ids;
  std::vector<Lts::Move> moves;
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    check_time(options);
    lts.moves(nodes[id], moves);
    Role role = !moves.empty() ? Role::Inner : lts.is_complete(nodes[id]) ? Role::Complete : Role::Dead;
    for (const Lts::Move turn : moves) {
      Lts::Node child = nodes[id];
      lts.advance(child, turn);
      const std::string key = Lts::key(child);
      if (!ids.contains(key) && nodes.size() == options.most_nodes) {
        role = Role::Unexplored;
        picture.cut = true;
        continue;
      }
      if (ids.emplace(key, nodes.size()).second) nodes.push_back(std::move(child));
      picture.dot += fmt::format("  n{} -> n{} [{}, label=< {}>];\n", id, ids[key], kForward,
                                 markup(lts.automaton().display_name(turn.thread)));
    }
    picture.dot += graph_node(id, lts.execution(nodes[id]), role, role == Role::Dead ? "dead" : "");
  }
  picture.nodes = nodes.size();
  picture.findings = lts.findings();
  return finish(picture, options, *executable, "T(P)",
                "each edge adds the next event of the thread that it names");
}

Picture draw_tree(const ExecutablePtr& executable, const Drawing& options) {
  const Picture picture = with_tree(executable, options.scheduler,
                                    [&](const auto& tree) { return tree_picture(*tree, options); });
  const std::string what = !has_trust_tree(*executable) ? units_of(Program(executable)) + ", as a tree"
                           : options.compress           ? "Compressed D(P)"
                                                        : "D(P)";
  return finish(picture, options, *executable, what, "p is the chance that Algorithm T reaches the leaf");
}

} // namespace

Picture draw(const Program& program, const DrawOptions& options) {
  const Drawing drawing{options, Deadline(options.limits)};
  return with_all_values(program, drawing.deadline, [&](const ExecutablePtr& executable) {
    switch (options.what) {
    case DrawOptions::Subject::Lts: return draw_lts(executable, drawing);
    case DrawOptions::Subject::Tree: return draw_tree(executable, drawing);
    case DrawOptions::Subject::Executions: break;
    }
    return draw_executions(executable, drawing);
  });
}

std::string draw_samples(const Program& program, std::span<const Execution> executions,
                         const std::string& title) {
  Picture picture;
  for (std::size_t index = 0; index < executions.size(); ++index)
    picture.dot += execution_cluster(executions[index], index + 1);
  return finish(picture, {{.title = title}, {}}, *program.executable(), "Random executions",
                kLegendOfExecutions)
      .dot;
}

} // namespace tracecount
