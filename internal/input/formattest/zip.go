package formattest

import (
	"archive/zip"
	"bytes"
	"slices"
)

// Zip returns an archive of entries, each given as its name and then its content.
func Zip(method uint16, namesAndContents ...string) string {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for entry := range slices.Chunk(namesAndContents, 2) {
		content, err := writer.CreateHeader(&zip.FileHeader{Name: entry[0], Method: method})
		if err != nil {
			panic(err)
		}
		_, _ = content.Write([]byte(entry[1])) // a buffer does not fail
	}
	_ = writer.Close()
	return archive.String()
}

// ZipClaiming returns an archive whose one entry claims to inflate to the given size.
func ZipClaiming(name string, size uint64) string {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	if _, err := writer.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: size}); err != nil {
		panic(err)
	}
	_ = writer.Close()
	return archive.String()
}
