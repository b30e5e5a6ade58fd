package checkpoint

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

var (
	background = context.Background()
	errCrash   = errors.New("the writer has crashed")
	someInput  = Input{Group: "g", Topic: "solutions", TopicID: "00ff", Per: "key", Partitions: 4}
)

// A memoryLog takes records of 16 bytes of state.
type memoryLog struct {
	records []records.Record
	end     int64
	// before, if set, is called ahead of each record, and may fail the write.
	before func() error
	// scanned counts the records that were read.
	scanned int
}

func (l *memoryLog) Bounds(context.Context) (first, end int64, err error) { return 0, l.end, nil }
func (l *memoryLog) Room(wire.Message) int                                { return 16 }

func (l *memoryLog) Scan(_ context.Context, from, to int64, visit func(records.Record)) error {
	for _, record := range l.records {
		if from <= record.Offset && record.Offset < to {
			l.scanned++
			visit(record)
		}
	}
	return nil
}

func (l *memoryLog) Append(_ context.Context, messages ...wire.Message) (offsets []int64, err error) {
	for _, m := range messages {
		if l.before != nil {
			if err := l.before(); err != nil {
				return nil, err
			}
		}
		l.records = append(l.records, records.Record{Offset: l.end, Key: bytes.Clone(m.Key), Value: bytes.Clone(m.Value)})
		offsets = append(offsets, l.end)
		l.end++
	}
	return offsets, nil
}

func (l *memoryLog) compact() {
	last := map[string]int64{}
	for _, record := range l.records {
		last[string(record.Key)] = record.Offset
	}
	l.records = slices.DeleteFunc(l.records, func(r records.Record) bool { return r.Value == nil || r.Offset < last[string(r.Key)] })
}

func stateAt(offset int64) string { return strings.Repeat(fmt.Sprintf("state at %d; ", offset), 3) }

func saveChanges(store *Store, offset int64) (Receipt, error) {
	return store.SaveChanges(background, someInput, map[int32]int64{2: offset}, func(w io.Writer) error {
		_, err := io.WriteString(w, "after "+stateAt(store.savedOffset())+stateAt(offset))
		return err
	})
}

func (s *Store) savedOffset() int64 { return cmp.Or(s.newest.changes, s.newest.base).Progress }

// Each set of changes begins by repeating the state that it follows, so that a missing link shows.
var links = regexp.MustCompile(`((?:state at \d+; ){3})after ((?:state at \d+; ){3})`)

func save(store *Store, offset int64) (Receipt, error) {
	return store.Save(background, someInput, map[int32]int64{2: offset}, func(w io.Writer) error {
		_, err := io.WriteString(w, stateAt(offset))
		return err
	})
}

// restore returns the offset of the newest checkpoint, or 0, and checks that its state goes with that offset.
func restore(t rapid.TB, log Log, receipt Receipt) (*Store, int64) {
	t.Helper()
	store, manifest, err := Open(background, log, receipt)
	if err != nil {
		t.Fatal(err)
	}
	if manifest == nil || manifest.Offsets == nil {
		return store, 0
	}
	var state []byte
	err = store.Load(background, func(r io.Reader) (err error) { state, err = io.ReadAll(r); return err })
	state = links.ReplaceAllFunc(state, func(link []byte) []byte {
		if states := links.FindSubmatch(link); bytes.Equal(states[1], states[2]) {
			return nil
		}
		return link
	})
	if offset := manifest.Offsets[2]; err != nil || string(state) != stateAt(offset) {
		t.Fatalf("the state at %d is %q: %v", offset, state, err)
	}
	return store, manifest.Offsets[2]
}

func saveAndPrune(t rapid.TB, store *Store, offset int64) Receipt {
	t.Helper()
	receipt, err := save(store, offset)
	if err = errors.Join(err, store.Prune(background)); err != nil {
		t.Fatal(err)
	}
	return receipt
}

// Owners start, save, crash between any two records and write into each other's checkpoints, and the log is compacted.
func TestHighestCompleteCheckpointAlwaysWins(t *testing.T) {
	type owner struct {
		store  *Store
		offset int64
	}
	rapid.Check(t, func(t *rapid.T) {
		log := new(memoryLog)
		var idle []owner
		var receipt Receipt
		var highest name
		var furthest int64
		work := func(t *rapid.T) {
			if len(idle) == 0 {
				return
			}
			i := rapid.IntRange(0, len(idle)-1).Draw(t, "owner")
			o := idle[i]
			idle = slices.Delete(idle, i, i+1)
			o.offset += rapid.Int64Range(0, 5).Draw(t, "records read")
			saved, err := Receipt{}, ErrNoBase
			if rapid.Bool().Draw(t, "changes") {
				saved, err = saveChanges(o.store, o.offset)
			}
			if errors.Is(err, ErrNoBase) {
				saved, err = save(o.store, o.offset)
			}
			if err != nil {
				return
			}
			if saved.name().compare(highest) > 0 {
				highest, furthest = saved.name(), o.offset
			}
			if rapid.Bool().Draw(t, "commit") {
				receipt = ParseReceipt(saved.String())
			}
			if o.store.Prune(background) == nil {
				idle = append(idle, o)
			}
		}
		log.before = func() error {
			switch rapid.IntRange(0, 15).Draw(t, "mishap") {
			case 7:
				return errCrash
			case 8, 9:
				work(t)
			}
			return nil
		}
		t.Repeat(map[string]func(*rapid.T){
			"start": func(t *rapid.T) {
				store, offset := restore(t, log, receipt)
				idle = append(idle, owner{store, offset})
			},
			"save":    work,
			"compact": func(*rapid.T) { log.compact() },
			"": func(t *rapid.T) {
				if _, offset := restore(t, log, receipt); offset != furthest {
					t.Fatalf("restored offset %d, but %d was saved", offset, furthest)
				}
			},
		})

		log.before = nil
		store, offset := restore(t, log, receipt)
		last := saveAndPrune(t, store, offset+1000)
		log.compact()
		for _, record := range log.records {
			if n, _, _ := parseKey(record.Key); n.base != last.Checkpoint {
				t.Fatalf("%s was left behind", record.Key)
			}
		}
	})
}

func TestReceiptSparesTheRemovedCheckpoints(t *testing.T) {
	log := new(memoryLog)
	store, _ := restore(t, log, Receipt{})
	var receipt Receipt
	for offset := range int64(100) {
		receipt = saveAndPrune(t, store, offset)
	}
	if _, offset := restore(t, log, receipt); offset != 99 || log.scanned > 30 {
		t.Errorf("restored offset %d after reading %d of %d records", offset, log.scanned, len(log.records))
	}
}

func TestDamageIsRefusedUntilReset(t *testing.T) {
	edit := func(part int, old, changed string) func(*memoryLog) {
		return func(l *memoryLog) {
			l.records[part].Value = bytes.Replace(l.records[part].Value, []byte(old), []byte(changed), 1)
		}
	}
	for _, test := range []struct {
		want   string
		damage func(*memoryLog)
	}{
		{"checksum", edit(0, "7", "8")},
		{"checksum", edit(3, `"2":7`, `"2":8`)},
		{"the manifest of", edit(3, "{", "")},
		{"later release", edit(3, `"version":2`, `"version":3`)},
		{"chunk 1 of", func(l *memoryLog) { l.records = slices.Delete(l.records, 1, 2) }},
		{"which is gone", func(l *memoryLog) { *l = memoryLog{} }},
	} {
		log := new(memoryLog)
		store, _ := restore(t, log, Receipt{})
		receipt := saveAndPrune(t, store, 7)
		test.damage(log)
		if _, _, err := Open(background, log, receipt); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if err := Reset(background, log, receipt); err != nil {
			t.Fatal(err)
		}
		if _, offset := restore(t, log, receipt); offset != 0 {
			t.Errorf("%s: offset %d outlived the reset", test.want, offset)
		}
	}
}

func TestOwnerFromBeforeResetCannotWin(t *testing.T) {
	log := new(memoryLog)
	former, _ := restore(t, log, Receipt{})
	receipt := saveAndPrune(t, former, 50)
	if err := Reset(background, log, receipt); err != nil {
		t.Fatal(err)
	}
	current, _ := restore(t, log, receipt)
	saveAndPrune(t, current, 3)
	saveAndPrune(t, former, 60)
	if _, offset := restore(t, log, receipt); offset != 3 {
		t.Errorf("restored offset %d", offset)
	}
}

// A file has the receipt, and then each record as key=value. Every later release must read them.
func TestGoldenVersions(t *testing.T) {
	for path, want := range map[string]int64{"testdata/version1.txt": 7, "testdata/version2.txt": 12} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(strings.TrimSpace(string(text)), "\n")
		log := new(memoryLog)
		for _, line := range lines[1:] {
			key, value, _ := strings.Cut(line, "=")
			_, _ = log.Append(background, wire.Message{Key: []byte(key), Value: []byte(value)})
		}
		receipt := ParseReceipt(lines[0])
		if _, offset := restore(t, log, receipt); offset != want || receipt.String() != lines[0] {
			t.Errorf("%s: restored offset %d, with the receipt %v", path, offset, receipt)
		}
	}
}
