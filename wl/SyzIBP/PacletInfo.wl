PacletObject[<|
  "Name" -> "SyzIBP",
  "Version" -> "0.1.0",
  "WolframVersion" -> "12.1+",
  "Description" -> "Reduce Feynman integrals to master integrals with syzygy-constrained symbolic rules",
  "License" -> "MIT",
  "Extensions" -> {{"Kernel", "Root" -> "Kernel", "Context" -> "SyzIBP`"}}
|>]
