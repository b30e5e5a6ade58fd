package web

import (
	"fmt"
	"slices"
	"testing"

	"github.com/quasi/quasi/schemas"
)

func snapshotWith(families int) *snapshot {
	result := &schemas.Result{Rows: families, Families: []schemas.Family{}}
	for i := range families {
		result.Families = append(result.Families, schemas.Family{Name: fmt.Sprint("f", i+1), Size: 1})
	}
	return &snapshot{result: result}
}

// evenlySpaced allows the last gap to be shorter.
func evenlySpaced(numbers []int) bool {
	for i := 2; i < len(numbers); i++ {
		if gap, first := numbers[i]-numbers[i-1], numbers[1]-numbers[0]; gap > first || gap < first && i < len(numbers)-1 {
			return false
		}
	}
	return true
}

func TestAHistoryIsBoundedAndEvenAndHasTheNewest(t *testing.T) {
	for _, c := range []struct {
		sliding                     bool
		families, room              int
		leastMoments, leastPictures int
	}{
		{families: 2, room: maxHeldBytes, leastMoments: maxMoments / 2, leastPictures: maxPictures / 2},
		{families: 150, room: maxHeldBytes, leastMoments: maxPresences / 150 / 2, leastPictures: maxPictures / 2},
		{families: 2, room: 10 * snapshotWith(2).bytes(), leastMoments: maxMoments / 2, leastPictures: 5},
		{families: 2, room: 0, leastMoments: maxMoments / 2, leastPictures: 1},
		{sliding: true, families: 2, room: maxHeldBytes, leastMoments: maxSlidingMoments, leastPictures: maxPictures / 2},
	} {
		h, taken := history{sliding: c.sliding}, snapshotWith(c.families)
		for newest := range 4500 {
			if h.add(taken.result, newPicture(taken), arrival{}, c.room); newest%97 != 0 {
				continue
			}
			v := h.view(h.earlier())
			var numbers []int
			for _, m := range v.Moments {
				numbers = append(numbers, m.Number)
			}
			switch {
			case len(numbers) > maxMoments || len(numbers)*c.families > maxPresences || len(v.Pictured) > maxPictures || bytesOf(h.earlier()) > c.room:
				t.Fatalf("%+v: %d moments and %d pictures are too many", c, len(numbers), len(v.Pictured))
			case len(numbers) < min(newest, c.leastMoments) || len(v.Pictured) < min(newest, c.leastPictures):
				t.Fatalf("%+v: %d moments and %d pictures of %d are too few", c, len(numbers), len(v.Pictured), newest)
			case !evenlySpaced(numbers) || !evenlySpaced(v.Pictured) || c.sliding && v.Stride != 1 || !c.sliding && numbers[0] != 0:
				t.Fatalf("%+v: the moments %v and the pictures %v are uneven", c, numbers, v.Pictured)
			case h.newest() == nil || slices.ContainsFunc(v.Pictured, func(number int) bool { return !slices.Contains(numbers, number) }):
				t.Fatalf("%+v: the newest picture is missing, or one of %v has no moment", c, v.Pictured)
			}
		}
	}
}

func TestLineagesHaveTheirSharesAndTheirBestOfAllSteps(t *testing.T) {
	lineages := blockOf[view](t, reportOf(t, search{}.outcomes(t)...), "view-"+handleOf("")).History.Lineages
	if len(lineages) != 3 {
		t.Fatalf("the lineages are %+v", lineages)
	}
	for k, lineage := range lineages {
		var indexes []int
		var shares []float64
		for generation, sizes := range searchSizes {
			if sizes[k] > 0 {
				indexes, shares = append(indexes, generation), append(shares, roundedShare(float64(sizes[k])/60))
			}
		}
		if !slices.Equal(lineage.Indexes, indexes) || !slices.Equal(lineage.Shares, shares) || *lineage.Best != []float64{720, 440, 590}[k] {
			t.Errorf("%+v has the best %v; want the shares %v at %v", lineage, *lineage.Best, shares, indexes)
		}
	}
}
