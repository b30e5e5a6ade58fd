// Package archive opens the ZIP files that .npz and .xlsx are, within a limit on what they inflate to.
package archive

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Magic starts a ZIP file that has any entry.
const Magic = "PK\x03\x04"

// maxInflated bounds the size of all compressed entries together.
const maxInflated = 1 << 30

// FirstName returns the name of an archive's first entry, without reading the file.
func FirstName(file *format.File) string {
	const lengthAt, nameAt, longest = 26, 30, 1024
	head := file.Peek(nameAt + longest)
	if len(head) < nameAt {
		return ""
	}
	return string(head[nameAt:min(len(head), nameAt+int(binary.LittleEndian.Uint16(head[lengthAt:])))])
}

// Open reads the directory of an archive, and returns it with the archive's bytes. It goes by the sizes that the
// directory states, since package zip fails on an entry that turns out longer.
// The advice says how to save data that is over the limit.
func Open(file *format.File, advice string) (*zip.Reader, *io.SectionReader, error) {
	whole, err := file.Whole()
	if err != nil {
		return nil, nil, err
	}
	directory, err := zip.NewReader(whole, whole.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no entry is ever written to its path
		return nil, nil, cell.Damaged("it is no ZIP archive, or one that is cut short")
	}
	room, storedRoom := uint64(maxInflated), uint64(whole.Size())
	for _, entry := range directory.File {
		const encrypted = 1
		size := entry.UncompressedSize64
		switch {
		case entry.Flags&encrypted != 0:
			return nil, nil, errors.New("the archive is protected by a password: save it without one")
		case entry.Method != zip.Store && size > room:
			return nil, nil, fmt.Errorf("the archive would inflate past the limit of %d GiB: %s", maxInflated>>30, advice)
		case entry.Method != zip.Store:
			room -= size
		case size > storedRoom:
			return nil, nil, cell.Damaged("its entries are larger than the archive")
		default:
			storedRoom -= size
		}
	}
	return directory, whole, nil
}

// Read gives the bytes of an entry to use, and then checks them against the entry's checksum.
func Read(entry *zip.File, use func(io.Reader) error) error {
	stream, err := entry.Open()
	if err == nil {
		defer stream.Close()
		if err = use(stream); err == nil {
			_, err = io.Copy(io.Discard, stream)
		}
	}
	if err != nil {
		return fmt.Errorf("%.100q in the archive: %w", entry.Name, err)
	}
	return nil
}
