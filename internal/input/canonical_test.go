package input_test

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

var allOnes = []byte(`{"id":"old","fitness":9,"bits":"` + strings.Repeat("1", 6000) + `"}`)

// checkShortCut reports whether the message took the short cut, and fails if that gave other rows than the general way.
// Damage to Arrow metadata that the short cut has no use for may make only the general way fail.
func checkShortCut(t rapid.TB, selection roles.Selection, message []byte, damagedArrow bool) bool {
	t.Helper()
	short, general := input.NewDecoder(selection), input.NewDecoder(selection)
	general.ForbidShortCut()
	var got, want kernel.Batch
	_ = short.Decode(allOnes, &want) // so that the memory which is used next is not clean
	short.Recycle()
	if !short.ReadCanonical(message, &got) {
		return false
	}
	if err := general.Decode(message, &want); !reflect.DeepEqual(got, want) && (err == nil || !damagedArrow) {
		t.Fatalf("%q\nhas the rows %v, but in general %v, %v", message, got, want, err)
	}
	return true
}

func TestShortCutEqualsTheGeneralWay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		variables := rapid.SampledFrom([]int{2, 3, 8, 63, 64, 65, 128, 200, 513}).Draw(t, "variables")
		batch := planted.Uniform(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 9).Draw(t, "rows"), variables, 0.5)
		selection := roles.Selection{Variables: rapid.SampledFrom([]int{0, variables}).Draw(t, "stated")}
		if rapid.Bool().Draw(t, "has ids") {
			batch.IDs = rapid.SliceOfN(rapid.StringMatching(`[01a é,:{}]{1,9}`), batch.Len(), batch.Len()).Draw(t, "ids")
		}
		if rapid.Bool().Draw(t, "has weights") {
			selection.Weight, batch.Weights = "weight", rapid.SliceOfN(rapid.Float64Range(0.5, 1e6), batch.Len(), batch.Len()).Draw(t, "weights")
		}
		if rapid.Bool().Draw(t, "has an objective") {
			selection.Objective = "fitness"
			batch.Objective = rapid.SliceOfN(rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64), batch.Len(), batch.Len()).Draw(t, "objective")
		}
		row := batch.Slice(0, 1)
		arrow, _ := schemas.EncodeArrow(batch, "fitness")
		text, _ := schemas.EncodeJSON(&row, "fitness")
		spaced := bytes.ReplaceAll(bytes.ReplaceAll(text, []byte(`":`), []byte(`": `)), []byte(`,"`), []byte(`, "`))
		for i, message := range [][]byte{arrow, text, spaced} {
			if !checkShortCut(t, selection, message, false) {
				t.Fatalf("%q is not taken for canonical", message)
			}
			for range 20 {
				changed := bytes.Clone(message)
				changed[rapid.IntRange(0, len(changed)-1).Draw(t, "place")] = rapid.SampledFrom([]byte("\x00\x01\x02\x08\xff01\"\\ ,}-e.D")).Draw(t, "byte")
				checkShortCut(t, selection, changed, i == 0)
			}
		}
	})
}

func TestShortCutReadsALineOfBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := rapid.StringMatching(`[01]{2,200}\n?`).Draw(t, "line")
		if !checkShortCut(t, roles.Selection{}, []byte(line), false) {
			t.Fatalf("%q is not taken", line)
		}
		other := rapid.StringMatching(`[01]{1,3}[01 ,2.\n\r]{0,4}`).Draw(t, "other")
		for _, selection := range []roles.Selection{{}, {Objective: "fitness"}, {ID: "id"}, {Variables: 4}, {Weight: "weight"}} {
			checkShortCut(t, selection, []byte(other), false)
		}
	})
}

func TestShortCutReadsDecimalsExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.StringMatching(`-?[0-9]{1,10}(\.[0-9]{1,10})?`).Draw(t, "number")
		if !checkShortCut(t, roles.Selection{Objective: "fitness"}, []byte(`{"bits":"01","fitness":`+number+`}`), false) {
			t.Fatalf("%s is not taken", number)
		}
	})
}

func FuzzShortCut(f *testing.F) {
	for _, objective := range []string{"1", "-0", "1e999", "01", "1.", ".5", "1.2.3", "", "NaN", `"1"`, "0x1p2", "1_0"} {
		f.Add(fmt.Appendf(nil, `{"id": "a", "bits": "0110", "fitness": %s}`, objective))
	}
	for _, rest := range []string{`,"fitness":2}`, `,"ID":"b"}`, `,"id":""}`, `,"id":"\u0041"}`, ",\"id\":\"\xe9\"}", `,}`, `}{}`, "}\n"} {
		f.Add([]byte(`{"fitness":1,"bits":"01"` + rest))
	}
	f.Add([]byte("0110\n"))
	for _, value := range []float64{1, math.NaN(), math.Inf(-1)} {
		message, _ := schemas.EncodeArrow(&kernel.Batch{Variables: 3, Bits: []uint64{5, 2}, IDs: []string{"a", "b"}, Objective: []float64{0, value}}, "fitness")
		f.Add(message)
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		isArrow := bytes.HasPrefix(message, []byte{0xff})
		for _, selection := range []roles.Selection{{}, {Objective: "fitness"}, {ID: "id", Objective: "fitness", Variables: 4}, {ID: "fitness"}} {
			checkShortCut(t, selection, message, isArrow)
		}
	})
}
