// Eliminating a vertex joins its neighbours into a clique. The quotient graph keeps each clique as
// one node, an "element", that lists its members, the "variables", and so never grows. Degrees are
// bounded as in approximate minimum degree (Amestoy, Davis and Duff 1996), and the next pivot is
// the one of least approximate mean fill (Rothberg and Eisenstat 1998).
#include "linalg/minimum_fill.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linalg/elimination_tree.hpp"

namespace cuprox {
namespace {

// Variables by a small whole score. Among equals the latest comes first.
class BucketQueue {
 public:
  BucketQueue(Index items, Index scores) : items_(items), link_(items + scores + 1) {}

  void insert(Index item, Index score) {
    const Index head = items_ + score, second = link_[head].next;
    link_[item] = {head, second};
    link_[head].next = item;
    (second == kNone ? link_.back() : link_[second]).previous = item;
    lowest_ = std::min(lowest_, score);
  }

  void remove(Index item) {
    const auto [previous, next] = link_[item];
    link_[previous].next = next;
    (next == kNone ? link_.back() : link_[next]).previous = previous;
  }

  Index pop() {
    while (link_[items_ + lowest_].next == kNone) ++lowest_;
    const Index item = link_[items_ + lowest_].next;
    remove(item);
    return item;
  }

 private:
  struct Link {
    Index previous = kNone, next = kNone;
  };
  Index items_;
  Index lowest_ = 0;
  std::vector<Link> link_;  // the items, each score's head, and a spare that stands for kNone
};

class QuotientGraph {
 public:
  QuotientGraph(const Graph& graph, Watch& watch)
      : node_(graph.vertices()),
        queue_(graph.vertices(), kScoresPerDegree * graph.vertices() + 1),
        follower_(graph.vertices()),
        with_hash_(hash_table_size(graph.vertices()), kNone) {
    order_.reserve(node_.size());
    set_dense_vertices_aside(graph);
    lists_.resize(graph.adjacent.size() * 3 / 2 + 2 * node_.size());
    std::iota(follower_.begin(), follower_.end(), 0);
    eliminate_leaves(graph, watch);
    for (Index v = 0; v < length(node_); ++v) {
      if (node_[v].weight > 0 && !is_leaf_[v]) watch.spend(enter_variable(graph, v));
    }
  }

  std::optional<Indices> eliminate_all(double flop_limit, Watch& watch) {
    while (remaining_ > 0) {
      const Index remaining_before = remaining_;
      pivot_ = queue_.pop();
      form_element();
      watch.spend(measure_other_elements());
      update_members();
      merge_twins();
      requeue_members();
      const double clique = node_[pivot_].weight, front = clique + remaining_before - remaining_;
      if (flops_ + dense_flops(front) > flop_limit) return std::nullopt;
      flops_ += dense_flops(front) - dense_flops(clique);
    }
    order_.insert(order_.end(), dense_.begin(), dense_.end());
    return std::move(order_);
  }

 private:
  // A variable's list holds its elements and then the variables next to it; an element's holds its
  // members. Lists are cleared of dead nodes only when they are next read.
  struct Node {
    std::size_t start = 0;
    Index length = 0;
    Index elements = 0;  // how many of a variable's list are elements
    Index weight = 1;    // the vertices that a variable stands for, or an element holds; 0 if dead
    Index degree = 0;    // a variable's neighbours, at most; an element's members outside the pivot
    Index met_by = kNone;  // the last pivot that this node was a member of, or overlapped
    Index mark = kNone;    // for comparing lists
  };

  struct Member {
    Index variable;
    std::uint32_t hash;  // of its list
    Index next;          // the member before it that has the same place in the hash table
  };

  static constexpr Index kScoresPerDegree = 2;

  static std::size_t hash_table_size(Index vertices) {
    std::size_t size = 1;
    while (size < static_cast<std::size_t>(vertices)) size *= 2;
    return size;
  }

  // Of a variable's d neighbours, `clique` are joined already, so its elimination adds at most
  // (d^2 - clique^2)/2 edges, shared among its vertices. The root keeps scores few.
  static Index score(const Node& variable, Index clique) {
    const double d = variable.degree, c = clique;
    return static_cast<Index>(kScoresPerDegree * std::sqrt((d - c) * (d + c) / variable.weight));
  }

  Index* list(const Node& node) { return lists_.data() + node.start; }
  IndexSpan whole_list(const Node& node) { return {list(node), list(node) + node.length}; }
  IndexSpan elements_of(const Node& node) { return {list(node), list(node) + node.elements}; }
  IndexSpan variables_of(const Node& node) {
    return {list(node) + node.elements, list(node) + node.length};
  }

  // A vertex of very high degree would be rescanned at most steps, only to come last anyway.
  void set_dense_vertices_aside(const Graph& graph) {
    constexpr double kDenseDegreePerRoot = 10;
    const double limit = kDenseDegreePerRoot * std::sqrt(graph.vertices());
    for (Index v = 0; v < graph.vertices(); ++v) {
      if (graph.degree(v) <= limit) continue;
      dense_.push_back(v);
      node_[v].weight = 0;
    }
    std::stable_sort(dense_.begin(), dense_.end(),
                     [&](Index u, Index v) { return graph.degree(u) < graph.degree(v); });
    remaining_ = graph.vertices() - length(dense_);
  }

  // A leaf has far fewer neighbours than any of them has, as most columns of an LP do. Leaves would
  // go first in any case, but one at a time each would rescan its neighbours' long lists.
  void eliminate_leaves(const Graph& graph, Watch& watch) {
    constexpr Count kLeafRatio = 2;  // any less, and grids fill in more
    is_leaf_.resize(node_.size());
    for (Index v = 0; v < length(node_); ++v) {
      const IndexSpan neighbours = graph.neighbours(v);
      const auto has_more = [&](Index u) { return graph.degree(u) > kLeafRatio * graph.degree(v); };
      is_leaf_[v] =
          node_[v].weight > 0 && std::all_of(neighbours.begin(), neighbours.end(), has_more);
      if (!is_leaf_[v]) continue;
      retire(v);
      Node& element = node_[v];
      element.start = used_;
      for (Index u : neighbours) {
        lists_[used_] = u;
        used_ += node_[u].weight;
      }
      element.weight = element.length = static_cast<Index>(used_ - element.start);
      flops_ += (element.weight + 1.0) * (element.weight + 1.0);
      watch.spend(element.length);
    }
  }

  // Lists what is next to a vertex that is no leaf, and finds its exact degree. Returns the work.
  Count enter_variable(const Graph& graph, Index v) {
    Node& variable = node_[v];
    variable.start = used_;
    const Index mark = variable.mark = marks_++;
    Index degree = 0, clique = 0;
    Count work = graph.degree(v);
    for (Index e : graph.neighbours(v)) {
      if (!is_leaf_[e]) continue;
      lists_[used_++] = e;
      clique = std::max(clique, node_[e].weight - 1);
      work += node_[e].length;
      for (Index u : whole_list(node_[e])) degree += std::exchange(node_[u].mark, mark) != mark;
    }
    variable.elements = static_cast<Index>(used_ - variable.start);
    for (Index u : graph.neighbours(v)) {
      lists_[used_] = u;
      used_ += !is_leaf_[u] & (node_[u].weight > 0) & (node_[u].mark != mark);
    }
    variable.length = static_cast<Index>(used_ - variable.start);
    variable.degree = degree + variable.length - variable.elements;
    queue_.insert(v, score(variable, clique));
    return work;
  }

  // Appends to the order the vertices that a variable stands for.
  void retire(Index variable) {
    Index v = variable;
    do {
      order_.push_back(v);
    } while ((v = follower_[v]) != variable);
    remaining_ -= std::exchange(node_[variable].weight, 0);
  }

  // The pivot becomes an element that holds all its neighbours, and absorbs its own elements.
  void form_element() {
    retire(pivot_);
    Node& pivot = node_[pivot_];
    pivot.met_by = pivot_;
    members_.clear();
    Index weight = 0;
    const auto enrol = [&](IndexSpan variables) {
      for (Index v : variables) {
        Node& variable = node_[v];
        if (variable.weight == 0 || variable.met_by == pivot_) continue;
        variable.met_by = pivot_;
        weight += variable.weight;
        members_.push_back({v, 0, kNone});
        queue_.remove(v);
      }
    };
    for (Index e : elements_of(pivot)) {
      if (std::exchange(node_[e].weight, 0) > 0) enrol(whole_list(node_[e]));
    }
    enrol(variables_of(pivot));
    pivot.weight = weight;
    pivot.length = pivot.elements = 0;
  }

  // Finds |e \ pivot| for each element e that overlaps the pivot. Returns the size of the step.
  Count measure_other_elements() {
    Count work = 1;
    const Index pivot = pivot_;
    for (const Member& member : members_) {
      const Node& variable = node_[member.variable];
      const Index weight = variable.weight;
      work += variable.length;
      for (Index e : elements_of(variable)) {
        Node& element = node_[e];
        element.degree = (element.met_by == pivot ? element.degree : element.weight) - weight;
        element.met_by = pivot;
      }
    }
    return work;
  }

  // Prunes each member's list of what the pivot now covers, and bounds its degree outside the
  // pivot.
  void update_members() {
    const Index pivot = pivot_;
    for (Member& member : members_) {
      Node& variable = node_[member.variable];
      Index* const kept = list(variable);
      Index count = 0;
      Count outside = 0;
      std::uint32_t hash = 0;
      const auto keep_if = [&](bool keep, Index node, Index weight) {  // without a branch
        kept[count] = node;
        count += keep;
        outside += weight & -Index{keep};
        hash += node & -Index{keep};
      };
      for (Index e : elements_of(variable)) {
        Node& element = node_[e];
        const bool lives = element.degree > 0;  // or else it lies within the pivot
        element.weight &= -Index{lives};
        keep_if(lives, e, element.degree);
      }
      const Index elements = count;
      for (Index v : variables_of(variable)) {
        const Node& other = node_[v];
        keep_if((other.weight > 0) & (other.met_by != pivot), v, other.weight);
      }
      if (count == 0) {  // it can follow the pivot without any fill
        node_[pivot].weight -= variable.weight;
        retire(member.variable);
        continue;
      }
      // There is room for the pivot: it, or an element that it absorbed, has just left the list.
      kept[count] = kept[elements];
      kept[elements] = kept[0];
      kept[0] = pivot;
      variable.elements = elements + 1;
      variable.length = count + 1;
      variable.degree = static_cast<Index>(std::min<Count>(variable.degree, outside));
      member.hash = hash;
    }
  }

  bool have_same_list(Index u, Index v) {
    const Node &first = node_[u], &second = node_[v];
    if (first.length != second.length || first.elements != second.elements) return false;
    if (marks_ == kMaxIndex) {
      for (Node& node : node_) node.mark = kNone;
      marks_ = 0;
    }
    const Index mark = marks_++;
    for (Index w : whole_list(first)) node_[w].mark = mark;
    const IndexSpan others = whole_list(second);
    return std::all_of(others.begin(), others.end(),
                       [&](Index w) { return node_[w].mark == mark; });
  }

  // Members with the same list stay alike to the end, so one can stand for them all.
  void merge_twins() {
    const std::size_t mask = with_hash_.size() - 1;
    for (Index k = 0; k < length(members_); ++k) {
      Member& member = members_[k];
      const Index v = member.variable;
      if (node_[v].weight == 0) continue;
      Index& latest = with_hash_[member.hash & mask];
      Index twin = latest;
      while (twin != kNone &&
             !(members_[twin].hash == member.hash && have_same_list(members_[twin].variable, v))) {
        twin = members_[twin].next;
      }
      if (twin == kNone) {
        member.next = std::exchange(latest, k);
      } else {
        const Index u = members_[twin].variable;
        node_[u].weight += std::exchange(node_[v].weight, 0);
        std::swap(follower_[u], follower_[v]);  // joins their two rings
      }
    }
    for (const Member& member : members_) with_hash_[member.hash & mask] = kNone;
  }

  // Scores the members that are left, and stores them as the pivot's list.
  void requeue_members() {
    if (used_ + members_.size() > lists_.size()) compact_lists();
    Node& pivot = node_[pivot_];
    pivot.start = used_;
    for (const Member& member : members_) {
      Node& variable = node_[member.variable];
      if (variable.weight == 0) continue;
      const Index clique = pivot.weight - variable.weight;
      variable.degree = std::min(variable.degree, remaining_ - pivot.weight) + clique;
      queue_.insert(member.variable, score(variable, clique));
      list(pivot)[pivot.length++] = member.variable;
    }
    used_ += pivot.length;
  }

  void compact_lists() {
    Indices compact(lists_.size());
    used_ = 0;
    for (Node& node : node_) {
      if (node.weight == 0) continue;
      std::copy_n(list(node), node.length, compact.data() + used_);
      node.start = std::exchange(used_, used_ + node.length);
    }
    lists_ = std::move(compact);
  }

  std::vector<Node> node_;
  Indices lists_;
  std::size_t used_ = 0;  // of lists_
  BucketQueue queue_;
  Indices follower_;   // links in a ring the vertices that one variable stands for
  Indices with_hash_;  // the latest member with each hash
  std::vector<char> is_leaf_;
  double flops_ = 0;  // of the columns so far
  Index marks_ = 0;
  Index remaining_ = 0;  // vertices, not counting the dense
  Index pivot_ = kNone;
  std::vector<Member> members_;  // of the pivot
  Indices order_, dense_;
};

}  // namespace

std::optional<Indices> minimum_fill_order(const Graph& graph, double flop_limit, Watch& watch) {
  return QuotientGraph(graph, watch).eliminate_all(flop_limit, watch);
}

}  // namespace cuprox
