package pieces

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func excerptUpTo(partition int32, next int64) Excerpt {
	return Excerpt{partition, next, bytes.Repeat(fmt.Append(nil, partition, "/", next, ";"), int(next))}
}

// Writers interleave, repeat pieces and die, and the reader starts anew at any moment.
func TestEveryPartitionReachesItsFurthestWholeExcerpt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var writers [][][]byte
		want := map[int32]int64{}
		for range rapid.IntRange(1, 8).Draw(t, "writers") {
			e := excerptUpTo(rapid.Int32Range(0, 2).Draw(t, "partition"), rapid.Int64Range(1, 12).Draw(t, "next"))
			pieces := e.Cut(headerBytes + 10)
			if len(pieces) > 1 && rapid.Bool().Draw(t, "dies") {
				writers = append(writers, pieces[:len(pieces)-1])
				e.Next = 13 // its successor gets further
				pieces = excerptUpTo(e.Partition, e.Next).Cut(headerBytes + 20)
			}
			writers, want[e.Partition] = append(writers, pieces), max(want[e.Partition], e.Next)
		}
		var log [][]byte
		for len(writers) > 0 {
			i := rapid.IntRange(0, len(writers)-1).Draw(t, "writer")
			if log = append(log, writers[i][0]); rapid.IntRange(0, 9).Draw(t, "repeat") == 9 {
				log = append(log, writers[i][0])
			}
			if writers[i] = writers[i][1:]; len(writers[i]) == 0 {
				writers = append(writers[:i], writers[i+1:]...)
			}
		}

		joiner, got, restarts := new(Joiner), map[int32]int64{}, 0
		for offset := int64(0); offset < int64(len(log)); {
			e, err := joiner.Take(offset, log[offset])
			if err != nil || e != nil && !bytes.Equal(e.Bytes, excerptUpTo(e.Partition, e.Next).Bytes) {
				t.Fatalf("the piece at %d gives %v (%v)", offset, e, err)
			}
			if offset++; e != nil {
				got[e.Partition] = max(got[e.Partition], e.Next)
			}
			if restarts < 3 && rapid.IntRange(0, 19).Draw(t, "restart") == 19 {
				joiner, offset, restarts = new(Joiner), joiner.ResumeAt(offset), restarts+1
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("the partitions reach %v, want %v", got, want)
		}
		if restarts == 0 && len(joiner.unfinished) > 0 {
			t.Fatalf("%d excerpts of dead writers are still held", len(joiner.unfinished))
		}
	})
}

func TestOtherMessagesAreRefused(t *testing.T) {
	newer := excerptUpTo(0, 1).Cut(100)[0]
	newer[0]++
	for want, piece := range map[string][]byte{"is not a piece": []byte("0110"), "format version 2": newer} {
		if _, err := new(Joiner).Take(0, piece); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", piece, err, want)
		}
	}
}
