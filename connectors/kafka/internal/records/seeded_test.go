package records

import _ "github.com/quasi/quasi/internal/testenv/seeded"
