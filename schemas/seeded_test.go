package schemas_test

import _ "github.com/quasi/quasi/internal/testing/testenv/seeded"
