(: For each line of the file $queries, prints the mean seconds of a warm evaluation over the
   database "bench", a tab and the answer; or a dash, a tab and why there is none. :)

declare variable $queries as xs:string external;
declare variable $budget as xs:double external;
declare variable $timeout as xs:integer external;

declare function local:now() as xs:double { prof:current-ns() div 1e9 };

(: Evaluates until the budget is spent, and returns the mean. Batches grow, so that the recursion
   stays shallow. :)
declare function local:repeat($query, $context, $start, $done) as xs:double {
  let $runs := $done + 1 + $done idiv 4
  return (
    (for $run in $done + 1 to $runs return prof:void(xquery:eval($query, $context))),
    let $seconds := local:now() - $start
    return
      if ($seconds >= $budget) then $seconds div $runs
      else local:repeat($query, $context, $start, $runs)
  )
};

(: The first pass finds the answers, and gives the JVM time to compile. :)
declare function local:warm($query, $context) as map(*) {
  try {
    let $start := local:now()
    let $answer := string(xquery:eval($query, $context, map { 'timeout': $timeout }))
    return (
      if (local:now() - $start > 1) then ()
      else prof:void(local:repeat($query, $context, local:now(), 0)),
      map { 'answer': translate($answer, '&#10;&#13;', '  ') }
    )
  } catch xquery:timeout {
    map { 'failure': 'timeout' }
  } catch * {
    map { 'failure': string($err:code) }
  }
};

let $context := map { '': db:open('bench') }
let $lines := file:read-text-lines($queries)
let $warmed := array { $lines ! local:warm(., $context) }
for $query at $i in $lines
let $first := $warmed($i)
return
  if ($first?failure) then '-&#9;' || $first?failure
  else local:repeat($query, $context, local:now(), 0) || '&#9;' || $first?answer
