package pipeline

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
	"github.com/quasi/quasi/schemas"
)

// The state of a checkpoint is a framed stream, and then one more for each set of changes. Each holds,
// with lists led by their length and with [ ] around what version 1 lacks:
//
//	settings     list of (name, value)
//	analysis     text
//	intake       has offsets, rows past the position, [crashes,] list of (partition, next offset, clock)
//	[ended       list of the keys whose populations were dropped]
//	populations  list of (a population, [list of its minorities]); changes have only those that changed
//	a population key, dirty flags, rows seen, list of (partition, rows seen), partition, next offset, longest id,
//	             [steps, step, births, list of (name, born, parent, profile, absent),] a set,
//	             [list of suspects (partition, time, position, is as before, a set unless it is)]
//	a set        [is added to the one before; and unless it is:] variables, list of names, [has weights;] list of rows by arrival
//	a row        time, partition and position, each less that of the row before; id, empty for the default one;
//	             the objective if there is a goal; [the weight if there are weights;] the bits
//
// Lists are sorted, so that equal states are equal bytes.
var stateFormat = framed.Format{Magic: "quasi state\n", Version: 2}

var errNothingToChange = errors.New("it has changes to rows that it lacks")

// writeTo streams the state. It reads the reference sets, so their loans must not have ended.
func (s *snapshot) writeTo(destination io.Writer) error {
	counter := &countingWriter{Writer: destination}
	w := stateFormat.NewWriter(counter)
	writeSettings(w, s.settings)
	w.Text(s.analysis)

	w.Bool(s.hasOffsets)
	w.Int(s.rowsPast)
	w.Int(s.crashes)
	slices.SortFunc(s.partitions, func(a, b partition) int { return cmp.Compare(a.number, b.number) })
	w.Int(int64(len(s.partitions)))
	for _, p := range s.partitions {
		w.Int(int64(p.number))
		w.Int(p.next)
		w.Int(p.clock)
	}

	slices.Sort(s.ended)
	w.Int(int64(len(s.ended)))
	for _, key := range s.ended {
		w.Text(key)
	}
	slices.SortFunc(s.populations, func(a, b *savedPopulation) int { return cmp.Compare(a.key, b.key) })
	w.Int(int64(len(s.populations)))
	for _, p := range s.populations {
		if w.Err() != nil {
			break
		}
		writePopulation(w, p)
		w.Int(int64(len(p.minorities)))
		for _, minority := range p.minorities {
			writePopulation(w, minority)
		}
	}
	err := w.Close()
	s.bytes = counter.bytes
	return err
}

// readState reads a state with all its changes. It refuses one whose sets the settings of config would not have built.
func readState(source io.Reader, config *Config) (*snapshot, error) {
	buffered := bufio.NewReader(source)
	s, populations := new(snapshot), map[string]*savedPopulation{}
	for whole := true; ; whole = false {
		counter := &countingReader{Reader: buffered}
		r := stateFormat.NewReader(counter)
		if err := s.read(r, config, populations); err != nil {
			return nil, err
		}
		switch err := r.Close(); {
		case errors.Is(err, framed.ErrNewer):
			return nil, fmt.Errorf("the checkpoint %w: run the newer release, or read the input again from its start with --reset", err)
		case errors.Is(err, framed.ErrDamaged):
			return nil, fmt.Errorf("the checkpoint %w: read the input again from its start with --reset", err)
		case err != nil:
			return nil, err
		case r.Version() == stateFormat.Version: // an older release must not find its own version with changes that it cannot see
			s.stored.countSaved(whole, counter.bytes)
		}
		if _, err := buffered.Peek(1); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(populations)) {
		s.populations = append(s.populations, populations[key])
	}
	return s, s.resize(config.Retention)
}

// read applies one stream to the populations. It returns an error for other settings, and leaves any other fault in r.
func (s *snapshot) read(r *framed.Reader, config *Config, populations map[string]*savedPopulation) error {
	if s.settings = readSettings(r); r.Err() != nil {
		return nil
	}
	if err := checkSettings(s.settings, config.setSettings()); err != nil {
		return err
	}
	retention := config.Retention
	capacity, err := strconv.Atoi(s.settings[capacitySetting])
	retention.Capacity, s.analysis = capacity, r.Text()
	r.Refuse(err)

	s.hasOffsets, s.rowsPast, s.partitions = r.Bool(), r.Int(), nil
	if r.Version() > 1 {
		s.crashes = r.Int()
	}
	for range r.List() {
		s.partitions = append(s.partitions, partition{number: int32(r.Int()), next: r.Int(), clock: r.Int()})
	}
	for range laterList(r) {
		delete(populations, r.Text())
	}
	for range r.List() {
		metadata := readMetadata(r)
		before := cmp.Or(populations[metadata.key], new(savedPopulation))
		p := readPopulation(r, metadata, retention, before)
		for i := range laterList(r) {
			minority := new(savedPopulation)
			if i < int64(len(before.minorities)) {
				minority = before.minorities[i]
			}
			p.minorities = append(p.minorities, readPopulation(r, readMetadata(r), retention, minority))
		}
		populations[p.key] = p
	}
	return nil
}

// laterList reads a list that version 1 lacks.
func laterList(r *framed.Reader) iter.Seq[int64] {
	if r.Version() == 1 {
		return func(func(int64) bool) {}
	}
	return r.List()
}

func writePopulation(w *framed.Writer, p *savedPopulation) {
	writeMetadata(w, p.metadata)
	writeSet(w, p.set, p.since)
	w.Int(int64(len(p.suspects)))
	for _, partition := range slices.Sorted(maps.Keys(p.suspects)) {
		aside := p.suspects[partition]
		w.Int(int64(partition))
		w.Int(aside.first.Time)
		w.Int(aside.first.Position)
		if w.Bool(aside.stored); !aside.stored {
			writeSet(w, aside.rows, nil)
		}
	}
}

func readPopulation(r *framed.Reader, m metadata, retention kernel.Retention, before *savedPopulation) *savedPopulation {
	p := &savedPopulation{metadata: m, set: readSet(r, retention, before.set)}
	for range laterList(r) {
		aside := &suspect{first: kernel.Arrival{Partition: int32(r.Int()), Time: r.Int(), Position: r.Int()}, stored: true}
		if !r.Bool() {
			aside.rows = readSet(r, retention, nil)
		} else if same := before.suspects[aside.first.Partition]; same != nil {
			aside.rows = same.rows
		} else {
			r.Refuse(errNothingToChange)
		}
		p.suspects.put(aside)
	}
	return p
}

func writeMetadata(w *framed.Writer, m metadata) {
	w.Text(m.key)
	w.Int(int64(m.dirty))
	w.Int(m.seen)
	w.Int(int64(len(m.seenIn)))
	for _, number := range slices.Sorted(maps.Keys(m.seenIn)) {
		w.Int(int64(number))
		w.Int(m.seenIn[number])
	}
	w.Int(int64(m.partition))
	w.Int(m.next)
	w.Int(int64(m.longestID))
	w.Int(m.steps)
	w.Text(string(m.step))
	w.Int(m.lineages.Births)
	w.Int(int64(len(m.lineages.Families)))
	for _, family := range m.lineages.Families {
		w.Text(family.Name)
		w.Text(string(family.Born))
		w.Text(family.Parent)
		w.Text(family.Profile)
		w.Int(int64(family.Absent))
	}
}

func readMetadata(r *framed.Reader) metadata {
	m := metadata{key: r.Text(), dirty: dirtyFlags(r.Int()), seen: r.Int()}
	for range r.List() {
		if m.seenIn == nil {
			m.seenIn = map[int32]int64{}
		}
		number := int32(r.Int())
		m.seenIn[number] = r.Int()
	}
	m.partition, m.next, m.longestID = int32(r.Int()), r.Int(), int(r.Int())
	if r.Version() == 1 {
		return m
	}
	m.steps, m.step, m.lineages.Births = r.Int(), schemas.Step(r.Text()), r.Int()
	for range r.List() {
		known := schemas.Lineage{Name: r.Text(), Born: schemas.Step(r.Text()), Parent: r.Text()}
		m.lineages.Families = append(m.lineages.Families, lineage.Family{Lineage: known, Profile: r.Text(), Absent: int(r.Int())})
	}
	return m
}

// sizeHint returns about how many bytes writeTo writes at most.
func (s *snapshot) sizeHint() int {
	size := 1024
	for _, p := range s.populations {
		size += p.sizeHint()
	}
	return size
}

func (p *savedPopulation) sizeHint() int {
	size, rows := 64+len(p.key), p.set.Len()
	if p.since == nil {
		size += int(namesBytes(p.set.Names()))
	} else {
		rows = int(min(int64(rows), p.seen-p.since.seen))
	}
	size += rows*(rowBytes(p.set.Variables())+p.longestID+16) + len(p.lineages.Families)*(p.set.Variables()+32)
	for _, minority := range p.minorities {
		size += minority.sizeHint()
	}
	return size
}

type countingWriter struct {
	io.Writer
	bytes int64
}

func (c *countingWriter) Write(data []byte) (int, error) {
	count, err := c.Writer.Write(data)
	c.bytes += int64(count)
	return count, err
}

type countingReader struct {
	io.Reader
	bytes int64
}

func (c *countingReader) Read(into []byte) (int, error) {
	count, err := c.Reader.Read(into)
	c.bytes += int64(count)
	return count, err
}
