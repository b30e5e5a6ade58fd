package schemas

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the JSON Schema
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
)

//go:embed result.schema.json
var resultSchema string

// ResultJSONSchema returns the JSON Schema of a result, and of each part of one.
// Its definitions "solution" and "front" are those of [Solution] and [Front].
func ResultJSONSchema() string { return resultSchema }

// Encode returns the result as JSON on one line, without a line end. It is one document if that has
// at most limit bytes or limit is 0. Otherwise it is numbered parts, each a valid result within the limit,
// which JoinParts puts together again.
func (r *Result) Encode(limit int) ([][]byte, error) {
	whole, err := r.marshal()
	if err != nil {
		return nil, err
	}
	if limit <= 0 || len(whole) <= limit {
		return [][]byte{whole}, nil
	}
	parts, err := r.split(limit)
	if err != nil {
		return nil, err
	}
	documents := make([][]byte, len(parts))
	for i, part := range parts {
		if documents[i], err = part.marshal(); err != nil {
			return nil, err
		}
	}
	return documents, nil
}

// DecodeResult reads a result, or one part of it. It refuses a version that this release does not know,
// and passes over the fields that a later release has added to this version.
func DecodeResult(document []byte) (*Result, error) {
	result := new(Result)
	strict := json.NewDecoder(bytes.NewReader(document))
	strict.DisallowUnknownFields()
	if strict.Decode(result) != nil || len(bytes.TrimSpace(document[strict.InputOffset():])) > 0 {
		result = &Result{hasLaterFields: true}
		if err := json.Unmarshal(document, result); err != nil {
			return nil, fmt.Errorf("not a result: %w", err)
		}
	}
	if result.Version != ResultVersion {
		return nil, fmt.Errorf("the result has format version %d, but this release reads version %d", result.Version, ResultVersion)
	}
	return result, nil
}

// digest returns the id: the first half of the SHA-256 of the document with an empty id.
func (r *Result) digest() (string, error) {
	blank := r.withoutNulls()
	blank.ID = ""
	hash := sha256.New()
	if err := json.NewEncoder(withoutLineEnd{hash.Write}).Encode(blank); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

// withoutLineEnd passes on an Encoder's document, which spares the copy that Marshal makes.
type withoutLineEnd struct{ write func([]byte) (int, error) }

func (w withoutLineEnd) Write(line []byte) (int, error) {
	_, err := w.write(bytes.TrimSuffix(line, []byte("\n")))
	return len(line), err
}

func (r *Result) marshal() ([]byte, error) { return json.Marshal(r.withoutNulls()) }

// withoutNulls returns a shallow copy in which the lists that every result has are empty rather than nil.
func (r *Result) withoutNulls() *Result {
	c := *r
	c.Clusters, c.Determined = orEmpty(slices.Clone(r.Clusters)), orEmpty(r.Determined)
	for i := range c.Clusters {
		c.Clusters[i].Members = orEmpty(c.Clusters[i].Members)
	}
	return &c
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
