package web

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/quasi/quasi/internal/atomicfile"
)

// maxReportData is in bytes. With the script, a report stays under 5 MB.
const maxReportData = 4_800_000

// writeReport writes the listing, and as many views of the pictured populations as fit.
func writeReport(path string, listed listing, pictured []*population) error {
	data, err := newPacker().pack(listed, pictured)
	if err != nil {
		return fmt.Errorf("encoding the report: %w", err)
	}
	err = atomicfile.Write(path, func(file io.Writer) error {
		_, err := io.WriteString(file, page(data, "'none'"))
		return err
	})
	if err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

// A packer makes the data blocks of a report. It remembers its first error.
type packer struct {
	compressor *gzip.Writer
	err        error
}

func newPacker() *packer { return &packer{compressor: gzip.NewWriter(nil)} }

// pack gives room first to the newest views, and shares what is left among the earlier views of those populations.
func (k *packer) pack(listed listing, pictured []*population) (string, error) {
	blocks := []string{k.block("listing", listed)}
	newest := func(p *population, earlier []*picture) string {
		return k.block("view-"+p.summary.Handle, p.view(earlier))
	}
	room := maxReportData - len(blocks[0])
	for _, p := range pictured {
		block := newest(p, p.history.earlier())
		if len(block) > room {
			break
		}
		blocks, room = append(blocks, block), room-len(block)
	}

	pictured = pictured[:len(blocks)-1]
	for i, p := range pictured {
		kept := k.fitting(p, room/(len(pictured)-i))
		if len(kept) < len(p.history.earlier()) {
			blocks[1+i] = newest(p, kept) // so that the slider knows where to stop
		}
		for _, earlier := range kept {
			blocks, room = append(blocks, earlier.block), room-len(earlier.block)
		}
	}
	return strings.Join(blocks, ""), k.err
}

// fitting returns evenly spaced earlier pictures whose blocks fit the room. It halves the stride while they do,
// so that it encodes little that it cannot use.
func (k *packer) fitting(p *population, room int) (kept []*picture) {
	for level := bits.Len(uint(p.history.added)); level >= p.history.pictureLevel; level-- {
		chosen := slices.DeleteFunc(slices.Clone(p.history.earlier()), func(one *picture) bool { return !p.history.keeps(one.number, level) })
		size := 0
		for _, one := range chosen {
			if one.block == "" {
				one.block = k.block("view-"+p.summary.Handle+"-"+strconv.Itoa(one.number), one.view())
			}
			if size += len(one.block); size > room {
				return kept
			}
		}
		kept = chosen
	}
	return kept
}

// block returns an element that holds a value as compressed JSON. In base64, no user's text can end the element.
func (k *packer) block(id string, value any) string {
	var text strings.Builder
	encoder := base64.NewEncoder(base64.StdEncoding, &text)
	k.compressor.Reset(encoder)
	if err := cmp.Or(json.NewEncoder(k.compressor).Encode(value), k.compressor.Close(), encoder.Close()); err != nil {
		k.err = cmp.Or(k.err, err)
		return ""
	}
	return `<script type="application/gzip" id="` + id + `">` + text.String() + "</script>\n"
}
