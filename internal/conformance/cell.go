package conformance

import (
	"fmt"
	"math"
	"slices"

	"github.com/oneclock-learn/oneclock/internal/cache"
	"github.com/oneclock-learn/oneclock/internal/machine"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

const (
	// fullSweep is the most regions of a row that are all tried, at effort 1.
	fullSweep = 160
	// ladderRungs is the number of regions in each of the two ladders, one even
	// and one geometric, that stand in for a longer row.
	ladderRungs = 16
	// maxKnown bounds the boundaries of other rows that a longer row tries.
	maxKnown = 16
)

// visits count the passed tests in each region of a row, by its distance from the
// site's own region.
type visits map[machine.Region]int

type rowKey struct {
	word  string
	input int
}

// A row holds the cells of one site and input.
type row struct {
	site        *site
	input       int
	first, last machine.Region
	counted     bool // in the report of coverage
	visits      visits
	// regions, sorted, are those that the sweep tries, and lacks says how many
	// more times.
	regions []machine.Region
	lacks   []int
}

// A cell is one of a row's regions.
type cell struct {
	row   *row
	index int
}

func (r *round) addSite(word machine.Word, config machine.Config) *site {
	s := &site{word: word, config: config, rows: make([]*row, len(r.h.Inputs))}
	key, node := fmt.Sprint(word), r.node(word)
	for input := range s.rows {
		if input == r.h.Void {
			continue
		}
		w := &row{
			site: s, input: input, first: r.h.Grid.Region(config.Clock), last: r.lastRegion(config),
			counted: r.locations == 0, visits: r.visits[rowKey{key, input}],
		}
		if w.visits == nil {
			w.visits = visits{}
			r.visits[rowKey{key, input}] = w.visits
		}
		if node != nil {
			r.visitSamples(w, node)
		}
		r.addCells(w)
		s.rows[input] = w
	}
	r.sites = append(r.sites, s)
	return s
}

// node returns the cache's node for a word, or nil.
func (r *round) node(w machine.Word) *cache.Node {
	n := r.cache.Root
	for i := 0; i < len(w) && n != nil; i++ {
		n = n.Child(w[i])
	}
	return n
}

// visitSamples counts the steps that the cache has as one visit each.
func (r *round) visitSamples(w *row, n *cache.Node) {
	for _, sample := range n.Samples(w.input, 0) {
		if offset := r.h.Grid.Region(w.site.config.Clock+sample.Step.Delay) - w.first; sample.Output != machine.Unknown {
			w.visits[offset] = max(w.visits[offset], 1)
		}
	}
}

func (r *round) addCells(w *row) {
	edges := r.h.Row(w.site.config.Location, w.input)
	w.regions = r.sweepRegions(w, edges)
	w.lacks = make([]int, len(w.regions))
	for i, region := range w.regions {
		w.lacks[i] = r.visitsWanted(edges, region, w) - w.visits[region-w.first]
		if w.lacks[i] > 0 {
			r.open, r.wanted = append(r.open, cell{w, i}), r.wanted+w.lacks[i]
		}
	}
	if w.counted {
		r.done.Cells += int64(w.last - w.first + 1)
		for offset, count := range w.visits {
			if count > 0 && offset <= w.last-w.first {
				r.done.Covered++
			}
		}
	}
}

// visitsWanted says how often the sweep tries a region.
func (r *round) visitsWanted(edges machine.Row, region machine.Region, w *row) int {
	i := edges.Find(region)
	atEnd := region == max(edges[i].Lo, w.first) || region == min(edges.End(i)-1, w.last)
	switch live := edges[i].Live(); {
	case r.h.Timeouts && !live && !atEnd:
		// Each costs a whole word, and a system with timers has few other guards.
		return r.scaled(4) / 8
	case r.h.Timeouts || !live:
		return 1
	case r.h.Kind == timed.Mealy || !r.cache.Teacher.Sink || atEnd:
		// One visit shows the output, but seldom a wrong target.
		return r.scaled(3)
	}
	return r.scaled(1)
}

// sweepRegions returns all of a row's regions, or of a long row the likely ones.
func (r *round) sweepRegions(w *row, edges machine.Row) (regions []machine.Region) {
	length := w.last - w.first + 1
	if length <= machine.Region(r.scaled(fullSweep)) {
		for region := w.first; region <= w.last; region++ {
			regions = append(regions, region)
		}
		return regions
	}
	regions = append(regions, w.first, w.last)
	for _, e := range edges {
		regions = append(regions, e.Lo-1, e.Lo)
	}
	if len(r.boundaries) <= r.scaled(maxKnown) {
		for _, b := range r.boundaries {
			regions = append(regions, b-1, b, b+1)
		}
	}
	rungs := r.scaled(ladderRungs)
	for i := range rungs {
		share := float64(i) / float64(rungs)
		regions = append(regions,
			w.first+machine.Region(float64(length)*share), w.first+machine.Region(math.Pow(float64(length), share)))
	}
	slices.Sort(regions)
	return slices.DeleteFunc(slices.Compact(regions), func(region machine.Region) bool { return region < w.first || region > w.last })
}

// A visit is a step of a test, as the hypothesis sees it.
type visit struct {
	row    *row
	region machine.Region
}

// credit counts a test's visits, or with -1 takes them back.
func (r *round) credit(t *test, sign int) {
	for _, v := range t.visits {
		offset := v.region - v.row.first
		before := v.row.visits[offset]
		v.row.visits[offset] += sign
		if v.row.counted && min(before, before+sign) == 0 {
			r.done.Covered += int64(sign)
		}
		if i, swept := slices.BinarySearch(v.row.regions, v.region); swept && sign > 0 && v.row.lacks[i] > 0 {
			v.row.lacks[i]--
			r.wanted--
		}
	}
}

// drawCell returns a wanted cell: of a few drawn at random, the one farthest from
// any that has been tried, so that wide guards are found first.
func (r *round) drawCell() (best cell) {
	const draws = 32
	bestScore := -1
	for drawn := 0; drawn < draws; {
		i := r.random.IntN(len(r.open))
		c := r.open[i]
		if c.row.lacks[c.index] <= 0 {
			r.open[i] = r.open[len(r.open)-1]
			r.open = r.open[:len(r.open)-1]
			continue
		}
		drawn++
		score := c.loneliness()
		if _, known := slices.BinarySearch(r.boundaries, c.row.regions[c.index]); known {
			score *= 2
		}
		if score > bestScore {
			best, bestScore = c, score
		}
	}
	return best
}

// loneliness is the distance to the nearest cell of the row that is not wanted.
func (c cell) loneliness() int {
	lacks := c.row.lacks
	for d := 1; d < len(lacks); d++ {
		if c.index >= d && lacks[c.index-d] <= 0 || c.index+d < len(lacks) && lacks[c.index+d] <= 0 {
			return d
		}
	}
	return len(lacks)
}
