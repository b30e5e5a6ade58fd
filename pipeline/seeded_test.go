package pipeline

import _ "github.com/quasi/quasi/internal/testing/testenv/seeded"
